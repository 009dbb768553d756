# A wall that is followed from scan to scan.

uint8 CORNER=0  # the wall meets another
uint8 EDGE=1    # beams pass its end, as at a doorway
uint8 HIDDEN=2  # something nearer, or the sensor's limits, cut the view

uint32 id            # kept while the wall is, and not given again
LineSegment segment  # all that has been seen of it; its front is on the left from start to end
uint8 start_kind     # one of the three above
uint8 end_kind
bool seen            # in this scan; if false, it is remembered
