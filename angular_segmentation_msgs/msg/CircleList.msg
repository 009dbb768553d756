# The arcs of one scan.

std_msgs/Header header  # the scan's own
Circle[] circles
