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
    double weight    # 1 / tolerance^2, which adds the roughness to that variance
    int beam
    int order        # its place in Workspace.returns
    int layer
    Role role
ctypedef Point* PointRef

# Returns first to last with no jump between them, and the runs before and after it in its layer.
ctypedef struct Run:
    int first
    int last
    int before
    int after
    int nearest  # the best that it may yet have after it,
    int suitor   # and before it
    double gap_after
    double gap_before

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

# A straight stretch of points, first to last, of one layer.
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
    int follower  # the row that it meets
ctypedef Segment* SegmentRef

cdef class Workspace(Arena):
    cdef double min_length, max_gap, range_noise, min_range, max_range, angle_eps, distance_eps
    cdef double max_opening
    cdef int min_points
    cdef bint refine
    cdef double roughness  # m of error that neighbours share: the finest scale of every stage
    # The widest gap in a surface that needs no explanation, that no beam returned from, that
    # something nearer hides, and that beams passed through.
    cdef double small_gap, blind_gap, hidden_gap, open_gap

    cdef int capacity, beam_count, point_count, sample_count, piece_count, segment_count
    cdef int angular_clusters, distance_clusters
    cdef double step  # rad between returns, where none is lost
    cdef double bearing_variance  # of returns that were put into bins
    cdef bint counter_clockwise, full_turn  # of the returns
    cdef int turn  # the beams up to a full turn; later ones are ignored
    cdef bint closed  # whether the last point and the first are neighbours
    cdef int half_turn  # returns with more beams than this between them are not neighbours
    cdef int known_directions  # how many of `directions` hold for these two:
    cdef double angle_min, increment

    cdef Vector* directions
    cdef Point* points  # in the order of the beams when loaded, and then layer by layer
    cdef Point* returns  # from then on, the same in the order of the beams
    cdef Run* runs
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
    cdef void keep_segments(self, int* keep)

cdef inline Point* point(Workspace w, int i) noexcept:
    while i < 0:
        i += w.point_count
    while i >= w.point_count:
        i -= w.point_count
    return w.points + i
