"""Cut the returns into runs, and link each run to the one that carries its surface on.

What the beams between two returns did decides how wide a gap may be. One with no return proves
nothing, a nearer return hides the surface, and only a farther one shows an opening.
"""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import Vector, cross
from cython.cimports.angular_segmentation.core.tolerance import close, sparsest, square_gap
from cython.cimports.angular_segmentation.core.workspace import PointRef, Run, Workspace
from cython.cimports.libc.math import fabs, sqrt

JUMP = cython.declare(cython.double, 5.0)  # tolerances between two returns that end a run,
SLANT = cython.declare(cython.double, 2.5)  # with this many beam spacings added in quadrature
BEHIND = cython.declare(cython.double, 4.0)  # tolerances by which a return has passed a link
ROUNDS = cython.declare(cython.int, 4)  # in which ends that lost their nearest try the next


@cython.cfunc
def link_runs(w: Workspace, lookahead: cython.int) -> cython.int:
    """Ends are linked if each is the other's nearest, so the shortest links come first."""
    count = _cut(w)
    runs, last = w.runs, w.point_count - 1
    if count and w.full_turn and _runs_on(w, w.returns + last, w.returns):
        runs[count - 1].after, runs[0].before = 0, count - 1
    for _ in range(ROUNDS):
        for k in range(count):
            runs[k].nearest = runs[k].suitor = -1
            runs[k].gap_after = runs[k].gap_before = 1e300
        for k in range(count):
            if runs[k].after == -1:
                _look_ahead(w, k, count, lookahead)
        waiting = 0
        for k in range(count):
            nearest = runs[k].nearest
            if nearest >= 0 and runs[nearest].suitor == k:
                runs[k].after, runs[nearest].before = nearest, k
            elif nearest >= 0:
                waiting += 1
            elif runs[k].after == -1:
                runs[k].after = -2  # it need not look again
        if not waiting:
            break
    return count


@cython.cfunc
def _cut(w: Workspace) -> cython.int:
    count = first = 0
    returns, n, small, half_turn = w.returns, w.point_count, w.small_gap**2, w.half_turn
    for i in range(n):
        a, b = returns + i, returns + min(i + 1, n - 1)
        # Most returns plainly run on, which takes less work to see.
        square = square_gap(a, b)
        if (
            square * (a.weight + b.weight) <= 2 * JUMP * JUMP
            and square <= small
            and 0 < b.beam - a.beam <= half_turn
        ):
            continue
        if a == b or not _runs_on(w, a, b):
            w.runs[count] = Run(first, i, -1, -1, -1, -1, 0.0, 0.0)
            count, first = count + 1, i + 1
    return count


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _runs_on(w: Workspace, a: PointRef, b: PointRef) -> cython.bint:
    square = square_gap(a, b)
    beyond = square - SLANT * SLANT * w.step * w.step * a.range * b.range
    smooth: cython.bint = beyond * (a.weight + b.weight) <= 2 * JUMP * JUMP
    return smooth and close(w, a, b) and _beams(w, a, b) <= w.half_turn


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _beams(w: Workspace, a: PointRef, b: PointRef) -> cython.int:
    """From one return on to another. No line is seen across more than half a turn of them."""
    return b.beam - a.beam + (w.turn if b.beam <= a.beam else 0)


@cython.cfunc
@cython.exceptval(check=False)
def _look_ahead(
    w: Workspace, k: cython.int, count: cython.int, lookahead: cython.int
) -> cython.void:
    """Offer the end of a run to the free starts that follow."""
    run = w.runs + k
    a = w.returns + run.last
    widest = max(w.hidden_gap, sparsest(w, 1.6 * a.range))  # the other may be farther
    for ahead in range(1, min(lookahead, count if w.full_turn else count - 1 - k) + 1):
        j = k + ahead - (count if k + ahead >= count else 0)
        other = w.runs + j
        b = w.returns + other.first
        if fabs(cross(a.at, b.at)) > widest * b.range or _beams(w, a, b) > w.half_turn:
            break
        if other.before >= 0 or square_gap(a, b) > widest * widest:
            continue
        # Noise must not choose between returns of one surface, or it would split into several.
        depth = (a.range - b.range) ** 2
        square = square_gap(a, b) - min(depth, 2 * JUMP * JUMP / (a.weight + b.weight))
        if square >= max(run.gap_after, other.gap_before) or not _may_link(w, k, j, count):
            continue
        if square < run.gap_after:
            run.nearest, run.gap_after = j, square
        if square < other.gap_before:
            other.suitor, other.gap_before = k, square


@cython.cfunc
def _may_link(w: Workspace, k: cython.int, j: cython.int, count: cython.int) -> cython.bint:
    a, b = w.returns + w.runs[k].last, w.returns + w.runs[j].first
    gap, chord = sqrt(square_gap(a, b)), Vector(b.at.x - a.at.x, b.at.y - a.at.y)
    radius, hidden = fabs(cross(a.at, chord)), 0
    k = k + 1 if k + 1 < count else 0
    while k != j:
        run = w.runs + k
        for i in range(2):
            p = w.returns + (run.last if i else run.first)
            depth = fabs(cross(p.at, chord)) - radius
            if depth > 0 and depth * depth * p.weight > (BEHIND * gap) ** 2:
                return gap <= w.open_gap
        hidden += run.last - run.first + 1
        k = k + 1 if k + 1 < count else 0
    if gap <= w.blind_gap or close(w, a, b):
        return True
    beams = fabs(cross(a.at, b.at)) / (a.range * b.range * w.step + 1e-30)
    return gap <= w.hidden_gap and gap * (beams - hidden) <= w.blind_gap * beams
