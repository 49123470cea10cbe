"""One active electrode: its contact with the skin, its chip and its process. Internal."""
