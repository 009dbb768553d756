"""Finds what is left in a storage file that is damaged or has no index."""
