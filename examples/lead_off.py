"""Start a headset, lift an electrode, and see how long the device takes to notice."""

import numpy as np

import eegtwin

with eegtwin.launch({"channels": ["C3", "C4"]}) as headset:
    lifted_at = headset.inject("lead_off", site="C3")
    for block in headset.stream(from_sample=lifted_at):
        flagged = np.flatnonzero(block.flags[0] & eegtwin.Flag.LEAD_OFF)
        if len(flagged):
            delay_ms = 1000 * (block.first_sample + flagged[0] - lifted_at) / headset.sample_rate_hz
            print(f"C3 was flagged {delay_ms:.0f} ms after it lifted")
            break
