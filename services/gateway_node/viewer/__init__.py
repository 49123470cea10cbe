"""The live viewer: a page of static files, and the WebSocket that it talks to."""
