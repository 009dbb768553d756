# The line segments of one scan.

std_msgs/Header header       # the scan's own
LineSegment[] line_segments
int32[] labels               # for each beam, its index in line_segments, or -1
