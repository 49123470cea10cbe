"""The ZeroMQ link between nodes, and the encoding of what it carries."""
