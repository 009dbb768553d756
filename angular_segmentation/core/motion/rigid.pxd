# Rigid motion in the plane. Inlined into the loops over returns, so free of trigonometry.

from libc.math cimport M_PI, fabs, floor

from angular_segmentation.core.kit.geometry cimport Vector, length

# A velocity, an acceleration or a small step, in the sensor's own frame.
ctypedef struct Twist:
    double x
    double y
    double turn
ctypedef Twist* TwistRef

# Velocity and acceleration in the middle of a sweep, which is the time 0.
ctypedef struct Motion:
    Twist velocity
    Twist acceleration

ctypedef struct Pose:
    Vector at
    double cos
    double sin

cdef inline double dot(Vector a, Vector b) noexcept:
    return a.x * b.x + a.y * b.y

cdef inline Vector minus(Vector a, Vector b) noexcept:
    return Vector(a.x - b.x, a.y - b.y)

cdef inline Twist no_twist() noexcept:
    return Twist(0, 0, 0)

cdef inline Twist scaled(Twist a, double factor) noexcept:
    return Twist(factor * a.x, factor * a.y, factor * a.turn)

cdef inline Twist added(Twist a, Twist b, double factor) noexcept:
    return Twist(a.x + factor * b.x, a.y + factor * b.y, a.turn + factor * b.turn)

cdef inline double stir(Twist a) noexcept:
    """About how far a step moves what is 2 m away."""
    return length(a.x, a.y) + 2 * fabs(a.turn)

cdef inline Pose pose_after(Twist step) noexcept:
    """Along an arc. A series for tan(turn / 2) is exact to 1e-5 at half a radian."""
    cdef double square = step.turn * step.turn
    cdef double ratio = 1 + square * (1.0 / 12 + square * (1.0 / 120))
    cdef double tan = 0.5 * step.turn * ratio
    cdef double share = 1 / (1 + tan * tan)
    cdef Vector chord = Vector(step.x - tan * step.y, step.y + tan * step.x)
    return Pose(
        Vector(ratio * share * chord.x, ratio * share * chord.y), 2 * share - 1, 2 * tan * share
    )

cdef inline Twist travel(Motion m, double start, double stop) noexcept:
    return scaled(added(m.velocity, m.acceleration, 0.5 * (start + stop)), stop - start)

cdef inline Vector turned(Pose p, Vector v) noexcept:
    return Vector(p.cos * v.x - p.sin * v.y, p.sin * v.x + p.cos * v.y)

cdef inline Vector placed(Pose p, Vector v) noexcept:
    return Vector(p.at.x + p.cos * v.x - p.sin * v.y, p.at.y + p.sin * v.x + p.cos * v.y)

cdef inline Pose composed(Pose a, Pose b) noexcept:
    cdef Vector way = turned(a, Vector(b.cos, b.sin))
    cdef double mend = 1.5 - 0.5 * dot(way, way)  # so that rounding never adds up
    return Pose(placed(a, b.at), mend * way.x, mend * way.y)

cdef inline Pose inverse(Pose p) noexcept:
    return Pose(
        Vector(-p.cos * p.at.x - p.sin * p.at.y, p.sin * p.at.x - p.cos * p.at.y), p.cos, -p.sin
    )

cdef inline double bearing_of(Vector v) noexcept:
    """atan2, to 0.0007 rad."""
    cdef double x = fabs(v.x), y = fabs(v.y)
    cdef double ratio = min(x, y) / (max(x, y) + 1e-300), square = ratio * ratio
    cdef double angle = ratio * (0.995354 + square * (0.079331 * square - 0.288679))
    angle = 0.5 * M_PI - angle if y > x else angle
    angle = M_PI - angle if v.x < 0 else angle
    return -angle if v.y < 0 else angle

cdef inline double whole_turn(double angle) noexcept:
    """The same direction, from 0 to 2 pi."""
    return angle - 2 * M_PI * floor(angle * (0.5 / M_PI))
