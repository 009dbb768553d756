"""The node processes: latency, load, faults and the soak."""
