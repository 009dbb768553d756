# What a cubic needs beyond a line's Moments: the weighted sums of x^3 to x^6, x^2 y and x^3 y.
ctypedef struct Powers:
    double x3
    double x4
    double x5
    double x6
    double x2y
    double x3y
