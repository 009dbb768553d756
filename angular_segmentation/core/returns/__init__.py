"""The first stages: from ranges to points, each with its noise."""
