"""The paper's two stages: DBSCAN1D over the local angles, then over the distances."""

import cython
from cython.cimports.angular_segmentation.core.dbscan1d.dbscan import Border, Density
from cython.cimports.angular_segmentation.core.kit.geometry import (
    Vector,
    combined,
    halved,
    length,
    line_of,
    offset,
)
from cython.cimports.angular_segmentation.core.kit.sorting import Keyed, skip
from cython.cimports.angular_segmentation.core.workspace import Piece, SampleRef, Workspace
from cython.cimports.libc.math import pi

MIN_SAMPLES = cython.declare(cython.int, 2)  # DBSCAN's min_points; a sample is a whole window
LOOSER = cython.declare(cython.double, 3.0)  # times both eps, for a run that was all noise
LOOSEST = cython.declare(cython.double, 9.0)  # and again, up to this
# A run is bent if a window is off its line by this much roughness, and this many of its own errors.
BENT = cython.declare(cython.double, 1.67)
SIGMAS = cython.declare(cython.double, 3.0)


def cluster_as_published(w: Workspace) -> None:
    """Make each final cluster a segment's members, however its points are spread along the line."""
    _cluster(w, 0, w.sample_count, w.min_points, 1.0)
    used = 0
    for k in range(w.sample_count):
        sample = w.samples + w.keyed.indices[k]
        cluster = sample.distance_cluster
        if cluster < 0:
            continue
        if cluster == w.segment_count:
            w.segments[cluster].members.start = used
            w.segments[cluster].family = sample.angular_cluster
            w.segment_count += 1
        w.members[used] = sample.first + 1
        used += 1
        w.segments[cluster].members.stop = used


def find_seeds(w: Workspace, retries: cython.int = 3) -> None:
    """Make each straight run of neighbours in one final cluster a seed."""
    _find_seeds(w, 0, w.sample_count, 1.0, retries)


@cython.cfunc
@cython.exceptval(check=False)
def _find_seeds(
    w: Workspace, start: cython.int, stop: cython.int, scale: float, retries: cython.int
) -> cython.void:
    _cluster(w, start, stop, MIN_SAMPLES, scale)
    while start < stop:
        end = start + 1
        while end < stop and _carries_on(w, w.samples + end - 1, w.samples + end):
            end += 1
        if w.samples[start].distance_cluster >= 0:
            bent: cython.bint = not _plant(w, start, end)
            if bent and retries and scale <= 1:
                # The cluster merged close angles or close parallel walls.
                _find_seeds(w, start, end, scale / 2, retries - 1)
            elif bent:
                _plant_halves(w, start, end)
        elif end - start >= MIN_SAMPLES:
            if scale < 1:
                # What was cut off a bent run is still a wall, though too thin for the smaller eps.
                _find_seeds(w, start, end, 1.0, 0)
            elif retries and scale < LOOSEST:
                # A short wall that is parallel to no other has too few angles to be dense.
                _find_seeds(w, start, end, scale * LOOSER, retries)
        start = end


@cython.cfunc
@cython.exceptval(check=False)
def _cluster(
    w: Workspace, start: cython.int, stop: cython.int, min_points: cython.int, scale: float
) -> cython.void:
    """The paper's AngularSegmentation, on some of the samples, with both eps scaled."""
    items: Keyed = w.keyed
    for i in range(start, stop):
        sample = w.samples + i
        items.values[i - start], items.indices[i - start] = sample.angle, i
        sample.angular_cluster = sample.distance_cluster = -1
    by_angle = Density(scale * w.angle_eps, min_points, pi, Border.FIRST)
    by_distance = Density(scale * w.distance_eps, min_points, 0.0, Border.FIRST)

    for k in range(w.dbscan.cluster(items, stop - start, by_angle, w.spans)):
        parallel, count = skip(items, w.spans[k].start), w.spans[k].stop - w.spans[k].start
        normal = _circular_mean(w, parallel.indices, count)
        for i in range(count):
            sample = w.samples + parallel.indices[i]
            sample.angular_cluster = w.angular_clusters
            sample.distance = parallel.values[i] = sample.at.x * normal.x + sample.at.y * normal.y
        w.angular_clusters += 1

        for j in range(w.dbscan.cluster(parallel, count, by_distance, w.inner_spans)):
            for i in range(w.inner_spans[j].start, w.inner_spans[j].stop):
                w.samples[parallel.indices[i]].distance_cluster = w.distance_clusters
            w.distance_clusters += 1


@cython.cfunc
def _circular_mean(w: Workspace, indices: cython.p_int, count: cython.int) -> Vector:
    """As a unit vector. Local angles have the period pi, so the mean is that of their doubles."""
    x = y = 0.0
    for i in range(count):
        x, y = x + w.samples[indices[i]].doubled.x, y + w.samples[indices[i]].doubled.y
    mean = halved(x, y, length(x, y))
    scale = (-1 if mean.y < 0 else 1) / length(mean.x, mean.y)
    return Vector(mean.x * scale, mean.y * scale)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _carries_on(w: Workspace, a: SampleRef, b: SampleRef) -> cython.bint:
    """Whether two samples are of one cluster, with their windows touching."""
    return a.distance_cluster == b.distance_cluster and b.first <= a.last


@cython.cfunc
def _plant(w: Workspace, start: cython.int, stop: cython.int) -> cython.bint:
    """Add a run of samples to the seeds, unless it is bent."""
    head, tail = w.samples + start, w.samples + stop - 1
    moments = combined(w.sums[tail.last + 1], w.sums[head.first], -1)
    line = line_of(moments)
    for i in range(start, stop):
        sample = w.samples + i
        error = offset(line, sample.at)
        noise = w.points[sample.first].variance / (sample.last - sample.first + 1)
        if error * error > (BENT * w.roughness) ** 2 + SIGMAS * SIGMAS * noise:
            return False
    # The outer halves of the end windows may reach round a corner, so growth has to earn them.
    first, last = (head.first + head.last) // 2, (tail.first + tail.last + 1) // 2
    w.seeds[w.piece_count] = Piece(moments, line, first, last, tail.last - head.first + 1)
    w.piece_count += 1
    return True


@cython.cfunc
@cython.exceptval(check=False)
def _plant_halves(w: Workspace, start: cython.int, stop: cython.int) -> cython.void:
    """A smooth bend has no gap in angle or distance, however small the eps."""
    middle = (start + stop) // 2
    if middle - start >= MIN_SAMPLES and not _plant(w, start, middle):
        _plant_halves(w, start, middle)
    if stop - middle >= MIN_SAMPLES and not _plant(w, middle, stop):
        _plant_halves(w, middle, stop)
