"""Which way the sweep runs and how long it takes, from the scans alone.

Two scans that were taken a second or a few apart, in different motion or facing different ways, are
skewed differently. Only the right pace makes them agree. Each such pair casts a vote.
"""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import Vector, length
from cython.cimports.angular_segmentation.core.motion.facets import (
    SketchRef,
)
from cython.cimports.angular_segmentation.core.motion.rigid import (
    Pose,
    Twist,
    added,
    bearing_of,
    composed,
    inverse,
    stir,
)
from cython.cimports.angular_segmentation.core.motion.timing import (
    KEYS,
    RECENT,
    VOTES,
    KeyRef,
    TimingRef,
)
from cython.cimports.angular_segmentation.core.motion.trials import from_pair, from_seam
from cython.cimports.libc.math import fabs, pi, sqrt

LEAST_CONTRAST = cython.declare(cython.double, 0.004)  # m by which a pair's skews have to differ
VAGUEST = cython.declare(cython.double, 0.5)  # error of a vote, as a share of the full pace
LEAST_VOTES = cython.declare(cython.int, 3)


@cython.cfunc
def remember(
    t: TimingRef, sketch: SketchRef, pose: Pose, velocity: Twist, winding: float
) -> cython.void:
    key = t.keys + t.key_count % RECENT
    key.sketch, key.pose, key.velocity, key.winding = sketch[0], pose, velocity, winding
    if t.key_count % 4 == 0:
        t.keys[RECENT + t.key_count // 4 % (KEYS - RECENT)] = key[0]
    t.key_count += 1
    if t.key_count == 8 * RECENT * KEYS:  # the same slots follow, and the count stays small
        t.key_count //= 2


@cython.cfunc
def vote(t: TimingRef, way: float) -> cython.void:
    """Compare the newest key with an older one. `way` is -1 for a message that runs clockwise."""
    t.skipped = min(t.skipped + 1, 8)
    if t.known and t.skipped < (8 if t.error < 0.05 * t.full_pace else 3):
        return
    new, full_pace = t.keys + (t.key_count - 1) % RECENT, t.full_pace
    trial = from_pair(t, new, _most_telling(t, new))
    if not trial.variance < (VAGUEST * full_pace) ** 2 and not t.known:
        trial = from_seam(t, new)
    t.skipped = 0
    if not trial.variance < (VAGUEST * full_pace) ** 2:
        return
    t.votes[t.next_vote] = way * trial.pace
    t.weights[t.next_vote] = 1 / (trial.variance + (0.1 * full_pace) ** 2)
    t.next_vote, t.vote_count = (t.next_vote + 1) % VOTES, min(t.vote_count + 1, VOTES)
    if t.vote_count >= LEAST_VOTES:
        _count(t, full_pace)


@cython.cfunc
def _most_telling(t: TimingRef, new: KeyRef) -> KeyRef:
    """The key whose skew differs most from that of the new one, where both see the same."""
    best: KeyRef = cython.NULL
    most, speed = LEAST_CONTRAST, max(length(new.velocity.x, new.velocity.y) - t.noise, 0.0)
    for i in range(KEYS):
        old = t.keys + i
        if (i if i < RECENT else 4 * (i - RECENT)) >= t.key_count:
            continue
        apart = composed(inverse(old.pose), new.pose)
        shift, turn = length(apart.at.x, apart.at.y), fabs(bearing_of(Vector(apart.cos, apart.sin)))
        # What one scan saw at its start and the other at its end tells even in a steady turn.
        across = max(turn + t.span - 2 * pi, 0.0)
        shared = max(t.span - turn + across, 0.0) / (2 * pi)
        contrast = max(stir(added(new.velocity, old.velocity, -1.0)) - t.noise, 0.0) * shared**2
        contrast += 0.3 * max(stir(new.velocity) - t.noise, 0.0) * min(across, 1.5)
        contrast += 0.15 * speed * (turn + shift) * shared
        contrast *= 2 * pi * t.full_pace / (1 + 0.25 * shift * shift)
        if contrast > most:
            best, most = old, contrast
    return best


@cython.cfunc
def _count(t: TimingRef, full_pace: float) -> cython.void:
    """The weighted median, once it clearly is a sweep one way, or clearly none."""
    total, least, median = 0.0, 1e300, 0.0
    for i in range(t.vote_count):
        total += t.weights[i]
        spread = 0.0
        for j in range(t.vote_count):
            spread += t.weights[j] * fabs(t.votes[j] - t.votes[i])
        if spread < least:
            least, median = spread, t.votes[i]
    error = max(1 / sqrt(total), 1.5 * least / total / sqrt(t.vote_count - 1))
    shortest = (0.12 if t.vote_count >= 8 else 0.35) * full_pace
    if error < 0.28 * full_pace and fabs(median) > max(3 * error, shortest):
        t.known, t.pace, t.error = True, median, error
    elif fabs(median) + 2 * error < 0.35 * full_pace and fabs(median) < max(2 * error, shortest):
        t.known, t.pace, t.error = True, 0.0, error
