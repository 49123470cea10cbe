"""A client made only from headset.proto. It needs grpcio and grpcio-tools, and not eegtwin.

Usage: python proto_client.py [HOST:PORT]
"""

import os
import sys
from pathlib import Path
from typing import Any

import grpc

# This compiles the proto as it loads. Any other language would run protoc beforehand.
sys.path.append(os.fspath(Path(__file__).resolve().parents[1] / "proto/eegtwin/v1"))
stubs: Any = grpc.protos_and_services("headset.proto")
messages, services = stubs

address = sys.argv[1] if len(sys.argv) > 1 else "127.0.0.1:50051"
with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
    headset = services.HeadsetServiceStub(channel)
    device = headset.Describe(messages.DescribeRequest())
    sites = [electrode.site for electrode in device.channels]
    print(f"{device.headset}: {' '.join(sites)} at {device.sample_rate_hz} Hz")

    blink = headset.InjectEvent(
        messages.InjectEventRequest(kind="blink", parameters={"amplitude_uv": 250})
    )
    request = messages.StreamSamplesRequest(
        from_sample=blink.sample, sample_count=device.sample_rate_hz // 2
    )
    first_channel_uv = []
    for block in headset.StreamSamples(request):
        first_channel_uv += block.eeg_uv[: block.sample_count]  # channels follow one another
    print(f"the blink peaked at {max(first_channel_uv):.0f} uV on {sites[0]}")
