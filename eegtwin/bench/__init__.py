"""A virtual lab bench: it applies stimuli to a headset and measures what comes out."""
