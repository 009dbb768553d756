# z = slope_x x + slope_y y + level
ctypedef struct Plane:
    double slope_x
    double slope_y
    double level
