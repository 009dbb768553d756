"""The stages from points to segments and their corners. segmenter.py has their order."""
