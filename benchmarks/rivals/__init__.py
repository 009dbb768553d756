"""The classic line extractors, and the study beside them."""
