"""Measurements. Each takes a Lab, applies stimuli, and reads samples or probe points."""
