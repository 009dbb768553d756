# The types that the stages share, and the few formulas that have to be inlined into their loops.

from libc.math cimport M_PI, fabs, sqrt

ctypedef struct Vector:
    double x
    double y

# x nx + y ny = radius, with a unit normal and radius >= 0.
ctypedef struct Line:
    double nx
    double ny
    double radius

# Weighted sums over points: all that a total least squares fit needs.
ctypedef struct Moments:
    double w
    double x
    double y
    double xx
    double xy
    double yy

# The covariance of points about their mean. Its smaller eigenvalue is `across`.
ctypedef struct Scatter:
    Vector mean
    double cos2  # these two point along twice the normal's angle, and have the length `size`
    double sin2
    double size
    double across

cdef inline double length(double x, double y) noexcept:
    return sqrt(x * x + y * y)

cdef inline double distance(Vector a, Vector b) noexcept:
    return length(a.x - b.x, a.y - b.y)

cdef inline double cross(Vector a, Vector b) noexcept:
    return a.x * b.y - a.y * b.x

cdef inline double offset(Line line, Vector p) noexcept:
    """Positive behind the line, as the sensor sees it."""
    return p.x * line.nx + p.y * line.ny - line.radius

cdef inline double along(Line line, Vector p) noexcept:
    """Rises counter-clockwise about the sensor."""
    return p.y * line.nx - p.x * line.ny

cdef inline Vector point_at(Line line, double t) noexcept:
    return Vector(line.radius * line.nx - t * line.ny, line.radius * line.ny + t * line.nx)

cdef inline double spacing(Line line, double t, double angle) noexcept:
    """The length along a line that a small angle at the sensor covers."""
    return angle * (line.radius * line.radius + t * t) / (line.radius + 1e-9)

cdef inline Moments no_moments() noexcept:
    return Moments(0, 0, 0, 0, 0, 0)

cdef inline Moments with_point(Moments m, Vector p, double w) noexcept:
    cdef double x = w * p.x, y = w * p.y
    return Moments(m.w + w, m.x + x, m.y + y, m.xx + x * p.x, m.xy + x * p.y, m.yy + y * p.y)

cdef inline Moments combined(Moments a, Moments b, double sign) noexcept:
    return Moments(
        a.w + sign * b.w, a.x + sign * b.x, a.y + sign * b.y,
        a.xx + sign * b.xx, a.xy + sign * b.xy, a.yy + sign * b.yy,
    )

cdef inline Scatter scatter_of(Moments m) noexcept:
    cdef double share = 1 / max(m.w, 1e-30)
    cdef double x = m.x * share, y = m.y * share
    cdef double xx = m.xx * share - x * x, yy = m.yy * share - y * y
    cdef double sin2 = -2 * (m.xy * share - x * y)
    cdef double size = length(yy - xx, sin2)
    return Scatter(Vector(x, y), yy - xx, sin2, size, 0.5 * (xx + yy - size))

cdef inline Vector halved(double x, double y, double size) noexcept:
    """A vector at half the angle of (x, y), whose length is `size`, with no trigonometry."""
    cdef double major = size + fabs(x) + 1e-100
    return Vector(major if x >= 0 else y, y if x >= 0 else major)

cdef inline Line line_of(Moments m) noexcept:
    """The total least squares line."""
    cdef Scatter s = scatter_of(m)
    cdef Vector normal = halved(s.cos2, s.sin2, s.size)
    cdef double radius = s.mean.x * normal.x + s.mean.y * normal.y
    cdef double scale = (1 if radius >= 0 else -1) / length(normal.x, normal.y)
    return Line(normal.x * scale, normal.y * scale, radius * scale)

cdef inline double half_turn(double angle) noexcept:
    """From (-pi, pi] to [0, pi): a line has no front or back."""
    angle += M_PI if angle < 0 else 0.0
    return angle if angle < M_PI else 0.0
