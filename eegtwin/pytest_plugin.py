"""Fixtures that give a running headset to your own tests."""
