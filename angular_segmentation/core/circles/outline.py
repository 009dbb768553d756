"""An arc's outline: evidence from bearings and jumps, which range noise does not tip."""

import cython
from cython.cimports.angular_segmentation.core.circles.fit import Arc, aim, arc_offset
from cython.cimports.angular_segmentation.core.circles.outline import Outline, Side
from cython.cimports.angular_segmentation.core.kit.geometry import cross, length
from cython.cimports.angular_segmentation.core.workspace import PointRef, Workspace, point
from cython.cimports.libc.math import fabs

# In radii.
BULGE = cython.declare(cython.double, 0.3)  # by which a pillar's middle is nearer than its centre
CLEAR = cython.declare(cython.double, 0.3)  # from a free edge to the returns beside it
RIM = cython.declare(cython.double, 0.2)  # grazing beams, which may well pass or be lost
THROUGH = cython.declare(cython.double, 0.12)  # beams that may pass the disc, for each on the arc


@cython.cfunc
def outline_of(w: Workspace, arc: Arc) -> Outline:
    reach, size = length(arc.center.x, arc.center.y), arc.last - arc.first + 1
    if point(w, (arc.first + arc.last) // 2).range > reach - BULGE * arc.radius:
        return Outline.BARE
    a, b = point(w, arc.first), point(w, arc.last)
    way = 1 if (cross(a.at, b.at) > 0) == w.counter_clockwise else -1
    before, after = _beside(w, arc, a, -way), _beside(w, arc, b, way)
    if before.through + after.through > THROUGH * size:
        return Outline.BARE
    if not (before.free or after.free):
        return Outline.SUNK
    filled = min(fabs(aim(a, arc)), fabs(aim(b, arc))) + w.step * reach / arc.radius
    return Outline.WHOLE if filled > 1 - RIM else Outline.PART


@cython.cfunc
def _beside(w: Workspace, arc: Arc, end: PointRef, way: cython.int) -> Side:
    """Follow the beams from one end of the arc to the first that misses the disc."""
    side, i, n = Side(True, 0), end.order, w.point_count
    reach = length(arc.center.x, arc.center.y)
    for _ in range(min(arc.last - arc.first + 1, n - (arc.last - arc.first + 1))):
        i += way
        if not (w.full_turn or 0 <= i < n):
            break
        p = w.returns + (i + n) % n
        side.free &= arc_offset(p, arc) > CLEAR * arc.radius
        off_centre = fabs(aim(p, arc))
        if off_centre > 1 or p.at.x * arc.center.x + p.at.y * arc.center.y < 0:
            break
        side.through += p.range > reach and off_centre < 1 - RIM
    return side
