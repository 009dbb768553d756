"""The passes over every point of a 3D cloud."""
