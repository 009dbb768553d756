from angular_segmentation.core.kit.geometry cimport Line, Moments, Vector, offset
from angular_segmentation.core.kit.memory cimport Arena

# No dock, face or margin has more cells than this. It keeps the work on any scan linear.
cdef enum:
    MOST_CELLS = 512

# How to read the returns counter-clockwise, for one turn at most.
ctypedef struct Order:
    int start
    int way
    int count

# Neighbouring returns, averaged, so that a dense lidar costs and claims no more than it should.
ctypedef struct Cell:
    Vector at
    Vector way    # unit vectors: towards `at`, and along its first and last beams
    Vector first
    Vector last
    double range
    double variance  # of the range, as far as neighbouring beams differ
    double weight    # 1 / (variance + what they share)
    int count
ctypedef Cell* CellRef

# A face of the outline at a pose. Its radius is negative if it looks away from the sensor.
ctypedef struct Face:
    Vector start  # start to end runs counter-clockwise about a sensor before the dock
    Vector end
    Line line
    double length
    int stopped  # how many cells' beams it stops,
    int inliers  # how many of those cells lie on it,
    double evidence  # and how well
ctypedef Face* FaceRef

# A cell whose beams the outline stops.
ctypedef struct Hit:
    Cell* cell
    Face* face
    double range  # at which it stops them
    double error  # of the cell, across the face; positive behind it
ctypedef Hit* HitRef

# The information in a fit of x, y and yaw (a), or its inverse.
ctypedef struct Symmetric:
    double xx
    double xy
    double yy
    double xa
    double ya
    double aa

# The normal equations of a step in x, y and yaw (a), turning `about` a point.
ctypedef struct Equations:
    Symmetric information
    double x
    double y
    double a
    Vector about
ctypedef Equations* EquationsRef

# What lies beyond one end of the dock.
ctypedef struct Beyond:
    double corner  # the evidence against each rival running on
    double pillar
    int forward    # how many cells stand forward of that end

# Where the outline's centre may be.
ctypedef struct Candidate:
    Vector at
    Vector heading  # unit vector into the dock
    Symmetric covariance
    double evidence
    double per_cell  # evidence, if all of the outline shows; else 0
    bint sure
    int cell  # one that lies on it
ctypedef Candidate* CandidateRef

cdef class Search(Arena):
    cdef int face_count
    cdef Face* outline  # about its centre
    cdef Face* faces    # where `place` last put it
    cdef double length  # m, of all the faces
    cdef double longest
    cdef double width   # m, along y
    cdef double depth   # m, from the centre to the deepest corner
    cdef double reach   # m; no dock is looked for farther away

    cdef Arena buffers  # owns what grows with the scan
    cdef int capacity, cell_count, hit_count, found_count
    cdef int first_hit, last_hit  # the cells of the first and last of `hits`
    cdef double step    # rad between returns
    cdef bint closed    # whether the last cell and the first are neighbours
    cdef double blank[2]  # if not, the rad of beams that met nothing before and after them
    cdef Cell* cells    # counter-clockwise
    cdef Hit* hits
    cdef Moments* sums  # working space, as is `breaks`
    cdef int* breaks
    cdef Candidate* found

    cdef void begin(self, int return_count)

cdef inline Cell* cell_at(Search s, int i) noexcept:
    """NULL beyond the ends of a scan that has ends."""
    if 0 <= i < s.cell_count:
        return s.cells + i
    if not s.closed:
        return NULL
    i %= s.cell_count
    return s.cells + (i + s.cell_count if i < 0 else i)

cdef inline double dot(Vector a, Vector b) noexcept:
    return a.x * b.x + a.y * b.y

cdef inline Vector minus(Vector a, Vector b) noexcept:
    return Vector(a.x - b.x, a.y - b.y)

cdef inline Vector turned(Vector a, Vector by) noexcept:
    return Vector(a.x * by.x - a.y * by.y, a.x * by.y + a.y * by.x)

cdef inline double misfit(Cell* cell, Line line) noexcept:
    """The squared offset from the line, over the variance expected of it."""
    cdef double e = offset(line, cell.at)
    return e * e * cell.weight

cdef inline double gap(Cell* cell, Cell* other, int way) noexcept:
    """The sine of the angle to the next cell, which `way` 1 seeks counter-clockwise; 1 if wide."""
    cdef Vector a = cell.last if way > 0 else other.last
    cdef Vector b = other.first if way > 0 else cell.first
    cdef double sine = a.x * b.y - a.y * b.x
    return sine if dot(a, b) > 0 and sine > -0.02 else 1.0
