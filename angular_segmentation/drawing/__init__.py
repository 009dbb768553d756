"""Markers and plots, for the node, the tool and the demo alike. Internal."""
