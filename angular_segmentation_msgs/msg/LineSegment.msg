# A straight piece of a scan, on the line  x cos(angle) + y sin(angle) = radius.

float32 radius         # m, from the sensor to the line; never negative
float32 angle          # rad in (-pi, pi], of the line's normal
float32[4] covariance  # of (radius, angle), row by row
float32[2] start       # m; start to end runs counter-clockwise about the sensor
float32[2] end         # m
uint32 point_count     # returns on the segment
float32 rms_error      # m, of those returns from the line
uint16 family          # segments of one family in one scan are parallel
