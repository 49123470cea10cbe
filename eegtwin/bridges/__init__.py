"""gRPC clients that present a running headset to existing software."""
