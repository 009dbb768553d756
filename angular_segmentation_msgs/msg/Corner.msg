# The place where two line segments meet.

float32[2] position  # m
float32 angle        # rad in (0, pi), the opening between the two segments
bool convex          # true if it points at the sensor (a box), false if away (a room)
uint32[2] segments   # indices in the LineSegmentList of the same scan, counter-clockwise
