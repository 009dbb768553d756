# An arc of a scan. It runs counter-clockwise about its centre, from start_angle through extent.

float32[2] center    # m
float32 radius       # m
float32 start_angle  # rad in (-pi, pi], seen from the centre
float32 extent       # rad in (0, 2 pi]
uint32 point_count   # returns on the arc
float32 rms_error    # m, of those returns from the circle
