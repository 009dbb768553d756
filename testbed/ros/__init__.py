"""Real node processes in a DDS domain of their own, and probes that talk to them."""
