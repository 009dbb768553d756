"""Text that has a whole scan in each message or row, such as a LaserScan's fields. Internal."""
