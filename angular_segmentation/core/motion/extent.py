"""Where a wall ends and why, after the segments of a new scan have been added to it."""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import along, distance, point_at
from cython.cimports.angular_segmentation.core.motion.walls import (
    EndRef,
    Kind,
    MapRef,
    SightingRef,
    kind_of,
    new_end,
)
from cython.cimports.libc.math import fabs, sqrt

NEAR_END = cython.declare(cython.double, 0.12)  # m by which two views of an end usually differ,
SAME_END = cython.declare(cython.double, 0.38)  # and at most
MEETING = cython.declare(cython.double, 0.08)  # m between the ends of two walls
FOLLOW = cython.declare(cython.double, 0.35)  # the say that one scan has in an end
SPARSE = cython.declare(cython.double, 0.22)  # m between beams, from which they may miss a doorway
CLAIMS = cython.declare(cython.int, 3)  # the majority of scans that makes an end leap


@cython.cfunc
def move_ends(m: MapRef, index: cython.int, step: float, anew: cython.bint) -> cython.void:
    """To those of its outermost segments. If `anew`, the old ends count for nothing."""
    wall = m.walls + index
    radius = wall.line.radius
    if m.bent and wall.id:
        return
    dense = sqrt(max(SPARSE * radius / (step + 1e-9) - radius * radius, 0.0))
    for side in range(2):
        outwards, at, end = 2 * side - 1, 0.0, cython.address(wall.ends[side])
        outermost: SightingRef = cython.NULL
        for i in range(m.sighting_count):
            s = m.sightings + i
            if s.wall == index:
                place = along(wall.line, point_at(s.line, s.ends[side]))
                if not outermost or outwards * (place - at) > 0:
                    outermost, at = s, place
        if not outermost:
            return
        if anew:
            end[0] = new_end(at, outermost.kinds[side], FOLLOW)
            end.vague = wall.ends[1].at - wall.ends[0].at
        sure = max(outwards * end.at - end.vague, min(outwards * at, dense))
        kind, spacing = outermost.kinds[side], outermost.spacings[side]
        gain = outwards * (at - end.at)
        # Sparse beams now and then carry a segment past a doorway. Where only they have seen a
        # wall, its end goes by the majority.
        leap: cython.bint = outwards * at > max(dense, sure) and gain > 1.2 * spacing
        short: cython.bint = gain < -1.2 * spacing and min(2 * spacing, end.vague) > SPARSE
        if leap or short:
            end.claims += 1 if leap else -1
        else:
            end.claims -= min(max(end.claims, -1), 1)
        if abs(end.claims) >= CLAIMS:
            end[0] = new_end(outwards * max(outwards * at, sure), Kind.HIDDEN, 0.1)
        elif leap:
            at, kind = outwards * max(outwards * end.at + 0.3 * spacing, sure), Kind.HIDDEN
        claims = end.claims
        _move_end(end, at, kind, outwards, outermost.rounded[side])
        end.claims = claims
        end.vague = max(outwards * end.at - sure, 0.0)


@cython.cfunc
def _move_end(
    end: EndRef, at: float, kind: Kind, outwards: cython.int, rounded: cython.bint
) -> cython.void:
    """An end in plain view is averaged, and one odd scan cannot move it far. Others only grow."""
    gain = outwards * (at - end.at)
    known: cython.bint = kind_of(end) != Kind.HIDDEN
    if gain > (SAME_END if known else NEAR_END):
        end[0] = new_end(at, kind, FOLLOW)
        return
    if gain < (-SAME_END if kind != Kind.HIDDEN else -0.03 if known else -NEAR_END):
        return  # the view ends short of the wall
    if kind == Kind.HIDDEN and not known:
        end.at += outwards * max(gain, 0.0)
    else:
        end.at += outwards * min(max(gain, -NEAR_END), NEAR_END) * (FOLLOW if known else 1.0)
    # A view that is cut off says little against what was seen, unless the wall goes on.
    say = FOLLOW * (1.0 if rounded or kind != Kind.HIDDEN or (known and gain > 0.05) else 0.2)
    for k in range(3):
        end.votes[k] += say * ((k == kind) - end.votes[k])


@cython.cfunc
def close_corners(m: MapRef) -> cython.void:
    """Two walls that end at one place meet there, though no scan may have shown both."""
    for k in range(m.count):
        a = m.walls + k
        end = point_at(a.line, a.ends[1].at)
        for j in range(m.count):
            b = m.walls + j
            if distance(end, point_at(b.line, b.ends[0].at)) > MEETING or a.gone or b.gone:
                continue
            one, other = cython.address(a.ends[1]), cython.address(b.ends[0])
            angled: cython.bint = fabs(a.line.nx * b.line.ny - a.line.ny * b.line.nx) > 0.25
            if angled and kind_of(one) != Kind.EDGE and kind_of(other) != Kind.EDGE:
                one.votes[2] = other.votes[2] = 0.0
                one.votes[0] = max(one.votes[0], FOLLOW)
                other.votes[0] = max(other.votes[0], FOLLOW)
