from angular_segmentation.core.dbscan1d.dbscan cimport Dbscan, Span
from angular_segmentation.core.kit.geometry cimport Line, Moments, Vector
from angular_segmentation.core.kit.memory cimport Arena
from angular_segmentation.core.kit.sorting cimport Keyed

cdef enum Role:
    FREE     # on no piece
    MEMBER   # on the piece that spans it
    OUTLIER  # spanned by a piece, but not on it
    ON_ARC

# A usable return.
ctypedef struct Point:
    Vector at
    double range
    double variance  # of the range
    double weight    # 1 / (variance + roughness^2)
    int beam
    Role role
ctypedef Point* PointRef

# The local angle of the points first to last, and what the clustering makes of it.
ctypedef struct Sample:
    Vector at
    Vector doubled  # unit vector at twice the angle
    double angle
    double distance
    int first
    int last
    int angular_cluster
    int distance_cluster
ctypedef Sample* SampleRef

# A straight stretch of points, first to last. On a closed scan the indices may pass the seam.
ctypedef struct Piece:
    Moments moments  # of its members
    Line line
    int first
    int last
    int count
ctypedef Piece* PieceRef

# A row of the result.
ctypedef struct Segment:
    Line line
    double low   # where it starts and ends along the line
    double high
    double radius_variance
    double covariance
    double angle_variance
    double rms_error
    Span members  # in Workspace.members
    int family
    bint meets_next
ctypedef Segment* SegmentRef

cdef class Workspace(Arena):
    cdef double min_length, max_gap, range_noise, min_range, max_range, angle_eps, distance_eps
    cdef int min_points

    cdef int capacity, beam_count, point_count, sample_count, piece_count, segment_count
    cdef int angular_clusters, distance_clusters
    cdef double step  # rad between beams
    cdef bint closed  # whether the last point and the first are neighbours
    cdef int half_turn  # returns with more beams than this between them are not neighbours
    cdef int known_directions  # how many of `directions` hold for these two:
    cdef double angle_min, increment

    cdef Vector* directions
    cdef Point* points
    cdef Moments* sums  # sums[i] holds the points before i
    cdef Sample* samples
    cdef Piece* seeds
    cdef Piece* pieces
    cdef Segment* segments
    cdef int* members
    cdef Keyed keyed  # working space, as are the three below
    cdef Span* spans
    cdef Span* inner_spans
    cdef Dbscan dbscan

    cdef void begin(self, int beam_count)
    cdef Keyed sorted_keys(self, int n)

cdef inline Point* point(Workspace w, int i) noexcept:
    while i < 0:
        i += w.point_count
    while i >= w.point_count:
        i -= w.point_count
    return w.points + i
