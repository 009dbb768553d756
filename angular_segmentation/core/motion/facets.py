"""A scan as a few hundred facets, which is all that matching it to another scan needs."""

import cython
from cython.cimports.angular_segmentation.core.kit.geometry import Vector, cross, distance, length
from cython.cimports.angular_segmentation.core.motion.beams import Beams
from cython.cimports.angular_segmentation.core.motion.facets import (
    BINS,
    MOST_FACETS,
    Facet,
    FacetRef,
    SketchRef,
    bin_of,
)
from cython.cimports.angular_segmentation.core.motion.rigid import dot, minus
from cython.cimports.libc.math import fabs, pi

WIDTH = cython.declare(cython.double, 0.75 * pi / 180)  # rad; returns within it share a facet
PERSON = cython.declare(cython.double, 0.7)  # m; anything narrower may be walking
STRIDE = cython.declare(cython.int, 4)  # facets from one probe to the next, along a flat surface
FEW = cython.declare(cython.int, 200)  # facets, of which none can be spared


@cython.cfunc
def draw(sketch: SketchRef, beams: Beams) -> cython.void:
    _gather(sketch, beams)
    sketch.probe_count = 0
    for i in range(BINS):
        sketch.by_bearing[i] = -1
    start = 0
    for i in range(1, sketch.count + 1):
        if i == sketch.count or not _linked(sketch.facets + i - 1, sketch.facets + i):
            _shape_surface(sketch, start, i)
            start = i


@cython.cfunc
def _gather(sketch: SketchRef, beams: Beams) -> cython.void:
    """Each facet is the mean of neighbouring returns at one depth."""
    middle, returns = 0.5 * (beams.first + beams.last), beams.returns
    i = sketch.count = 0
    while i < beams.count and sketch.count < MOST_FACETS:
        first, total, heading, n = returns + i, Vector(0, 0), 0.0, 0.0
        while i < beams.count and returns[i].heading - first.heading < WIDTH:
            r = returns + i
            if fabs(r.range - first.range) < 0.05 + 0.04 * first.range:
                total, heading = Vector(total.x + r.at.x, total.y + r.at.y), heading + r.heading
                n += 1
            i += 1
        share = 1 / n
        at, phase = Vector(total.x * share, total.y * share), heading * share - middle
        sketch.facets[sketch.count] = Facet(at, Vector(0, 0), first.range, phase, False)
        sketch.count += 1


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _linked(a: FacetRef, b: FacetRef) -> cython.bint:
    apart, limit = minus(a.at, b.at), 0.05 + 4 * a.range * min(b.phase - a.phase, 0.035)
    return dot(apart, apart) < limit * limit


@cython.cfunc
def _shape_surface(sketch: SketchRef, start: cython.int, stop: cython.int) -> cython.void:
    """Give normals to a run of linked facets, and choose its probes."""
    f = sketch.facets
    half = distance(f[start].at, f[(start + stop) // 2].at)  # the ends of a whole room meet
    solid: cython.bint = max(half, distance(f[start].at, f[stop - 1].at)) > PERSON
    if not solid and start > 0 and stop < sketch.count:  # a glimpse of the background
        solid = f[start - 1].range < f[start].range and f[stop].range < f[stop - 1].range
    stride = STRIDE if sketch.count > FEW else 1
    before, after, probed, last = start, start, -STRIDE, Vector(0, 0)
    for i in range(start + 1, stop - 1):
        at, arm = f[i].at, 0.035 + 0.012 * f[i].range
        while before + 1 < i and _beyond(f[before + 1].at, at, arm):
            before += 1
        after = max(after, i + 1)
        while after + 1 < stop and not _beyond(f[after].at, at, arm):
            after += 1
        chord = minus(f[after].at, f[before].at)
        size = length(chord.x, chord.y)
        if size < arm or fabs(cross(chord, minus(at, f[before].at))) > 0.2 * size * size:
            continue
        normal = f[i].normal = Vector(chord.y / size, -chord.x / size)
        f[i].solid, sketch.by_bearing[bin_of(at)] = solid, i
        # Small faces are few, and may be all that shows motion along a corridor.
        if i - probed >= stride or dot(normal, last) < 0.92:
            sketch.probes[sketch.probe_count] = probed = i
            sketch.probe_count, last = sketch.probe_count + 1, normal


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _beyond(a: Vector, b: Vector, reach: float) -> cython.bint:
    return dot(minus(a, b), minus(a, b)) >= reach * reach
