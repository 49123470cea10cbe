"""What every node shares: the scenario, circuit blocks, wire codecs and the link. Internal."""
