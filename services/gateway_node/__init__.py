"""The headset's host: it decodes frames and serves gRPC and metrics. Internal."""
