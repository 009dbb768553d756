# The walls that are known at the time of one scan.

std_msgs/Header header  # the scan's stamp, and the frame of the walls
Wall[] walls
