"""Stubs generated from proto/eegtwin/v1 by `make proto`."""
