"""The person who wears the headset, the room, and their process. Internal."""
