"""The back end: its chips, the clock of the whole headset, and its process. Internal."""
