"""Whether an arc is one: its outline says how much evidence its ranges have to give."""

import cython
from cython.cimports.angular_segmentation.core.circles.evidence import Evidence, weigh
from cython.cimports.angular_segmentation.core.circles.fit import Arc
from cython.cimports.angular_segmentation.core.circles.outline import Outline, outline_of
from cython.cimports.angular_segmentation.core.workspace import Workspace

FEWEST = cython.declare(cython.int, 8)  # points on a circle
ROUGH = cython.declare(cython.double, 3.0)  # the mean misfit above which an outline is no help
PLENTY = cython.declare(cython.int, 11)  # points from which a whole outline gives the radius

# The least evidence, as evidence.pxd has it.
VISIBLE = cython.declare(cython.double, 14.0)  # expected; with less, noise hides any shape
OVER_LINE = cython.declare(cython.double, 30.0)  # with which the ranges give the radius to a fifth
OVER_LINE_WHOLE = cython.declare(cython.double, 2.0)
# Faces have more freedom than a circle, so by noise alone they beat a true one a little. A pillar
# with a free edge stands unless they do better than that. Any other arc has to beat them.
OVER_CORNER_FREE = cython.declare(cython.double, -9.0)
OVER_FACES_FREE = cython.declare(cython.double, -16.0)
SHARED = cython.declare(cython.double, 0.4)  # less for each point: faces follow shared error, too
OVER_CORNER = cython.declare(cython.double, 10.0)
OVER_FACES_SUNK = cython.declare(cython.double, -4.0)
OVER_FACES = cython.declare(cython.double, 3.0)


@cython.cfunc
def is_round(w: Workspace, arc: Arc) -> cython.bint:
    """Whether the arc is sure enough to report."""
    e = weigh(w, arc)
    if e.count < max(w.min_points, FEWEST) or e.expected < VISIBLE:
        return False
    outline = outline_of(w, arc) if e.misfit <= ROUGH else Outline.BARE
    whole: cython.bint = outline == Outline.WHOLE and e.count >= PLENTY
    return e.over_line > (OVER_LINE_WHOLE if whole else OVER_LINE) and _beats_faces(e, outline)


@cython.cfunc
def replaces_lines(w: Workspace, arc: Arc) -> cython.bint:
    """A curved wall keeps its segments unless it makes a circle. A pillar has none either way."""
    return _beats_faces(weigh(w, arc), outline_of(w, arc))


@cython.cfunc
def _beats_faces(e: Evidence, outline: Outline) -> cython.bint:
    if outline in (Outline.PART, Outline.WHOLE):
        faces = OVER_FACES_FREE - e.worst - SHARED * e.count
        return e.over_corner > OVER_CORNER_FREE and e.over_faces > faces
    faces = OVER_FACES_SUNK if outline == Outline.SUNK else OVER_FACES
    return e.over_corner > OVER_CORNER and e.over_faces > faces
