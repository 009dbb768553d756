"""The stages that tell arcs from lines, and find circles."""
