# The corners of one scan.

std_msgs/Header header  # the scan's own
Corner[] corners
