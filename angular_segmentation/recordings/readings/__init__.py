"""Logs of single readings, an angle and a range or x and y, which are cut into scans. Internal."""
