# The walls that are remembered, in the sensor's frame, and the segments of the latest scan.

from angular_segmentation.core.kit.geometry cimport Line, Moments

cdef enum:
    MOST_WALLS = 256

cdef enum Kind:
    CORNER
    EDGE
    HIDDEN

ctypedef struct End:
    double at  # along the line
    double votes[3]  # for each Kind
    double vague  # m inside it that were only seen by beams too far apart to show a doorway
    int claims  # scans in which such beams took a segment well past it, less those well short
    int doubts  # scans in a row in which beams passed inside it
ctypedef End* EndRef

ctypedef struct Wall:
    Moments moments  # of its sightings, weighted by the inverses of their variances
    Line line  # the radius is negative while the sensor is behind it
    End ends[2]  # low and high
    double rms_error
    double evidence  # that it is a wall
    double unseen  # s
    unsigned int id  # 0 until it is first reported
    int point_count
    int doubts  # scans in a row that showed an opening
    bint sighted  # as a segment of this scan
    bint seen  # as that, or as returns
    bint gone
ctypedef Wall* WallRef
ctypedef Wall* WallRefs[MOST_WALLS]  # Cython 3.0 takes no named length in a .py file
ctypedef int WallRows[MOST_WALLS]

ctypedef struct Sighting:
    Line line
    double ends[2]
    bint meets[2]  # another segment
    Kind kinds[2]
    bint rounded[2]  # whether something round stands against that end
    double spacings[2]  # of the beams along it, at its ends
    double centre  # where along the line it is surest
    double variance  # across the line, there
    double angle_variance
    double rms_error
    int point_count
    int wall  # its row among the walls, or -1, until some are forgotten
    unsigned int id  # of that wall
ctypedef Sighting* SightingRef

ctypedef struct Map:
    double min_length, max_opening
    int min_points
    double wobble  # how far segments lie from their walls, for each metre of range
    double skew  # and how much farther they may, while the scans cannot be corrected
    double jolt  # or because this one is bent
    bint bent  # so much that it should neither found walls nor move their ends
    unsigned int last_id
    int count, sighting_count
    Wall walls[MOST_WALLS]
    Sighting sightings[MOST_WALLS]
ctypedef Map* MapRef

cdef inline End new_end(double at, Kind kind, double weight) noexcept:
    cdef End end
    end.at, end.vague, end.claims, end.doubts = at, 0, 0, 0
    end.votes[0] = end.votes[1] = end.votes[2] = 0
    end.votes[<int>kind] = weight
    return end

cdef inline Kind kind_of(End* end) noexcept:
    if end.votes[2] >= max(end.votes[0], end.votes[1]):
        return HIDDEN
    return CORNER if end.votes[0] > end.votes[1] else EDGE

cdef inline double size_of(Wall* wall) noexcept:
    return wall.ends[1].at - wall.ends[0].at
