"""The returns of the latest scan, each with the beam that it came along."""

# mypy: disable-error-code="attr-defined, has-type"

from typing import Any

import cython
import numpy as np
from cython.cimports.angular_segmentation.core.kit.geometry import Vector, cross, length
from cython.cimports.angular_segmentation.core.kit.memory import Arena, address, doubles
from cython.cimports.angular_segmentation.core.motion.beams import Return
from cython.cimports.angular_segmentation.core.motion.rigid import (
    Motion,
    bearing_of,
    dot,
    minus,
    placed,
    pose_after,
    travel,
    whole_turn,
)
from cython.cimports.angular_segmentation.core.returns.loading import make_points
from cython.cimports.angular_segmentation.core.returns.no_return import drop_greatest_range
from cython.cimports.angular_segmentation.core.workspace import Workspace
from cython.cimports.libc.math import NAN, cos, fabs, pi, sin
from cython.cimports.libc.string import memmove

from ...parameters import MIN_RANGE

empty: Any = cython.declare(object, np.empty)


@cython.cclass
class Beams(Arena):  # type: ignore[misc]
    """Its fields are declared and explained in beams.pxd."""

    def __init__(self, parameters: Any) -> None:
        self.min_range, self.max_range = max(parameters.min_range, MIN_RANGE), parameters.max_range
        self.capacity = -1

    def load_scan(self, scan: Any) -> None:
        ranges = scan._ranges
        n = cython.cast(cython.int, len(ranges))
        _begin(self, n, scan._range_min, scan._range_max)
        if n < 2:
            return
        angle_min: float = scan._angle_min
        increment: float = scan._angle_increment
        tick: float = scan._time_increment
        if n > self.known_directions or angle_min != self.angle_min or increment != self.increment:
            for i in range(n):
                bearing = angle_min + i * increment
                self.directions[i] = Vector(cos(bearing), sin(bearing))
            self.known_directions, self.angle_min, self.increment = n, angle_min, increment
        self.step, self.stated_pace = fabs(increment), fabs(tick / increment)
        self.way = 1.0 if increment > 0 else -1.0
        self.first = min(angle_min, angle_min + (n - 1) * increment)
        self.last = self.first + (n - 1) * self.step

        data = address(ranges)
        single: cython.bint = ranges.itemsize == 4
        singles, values = cython.cast(cython.p_float, data), cython.cast(cython.p_double, data)
        usable = self.usable
        count: cython.int = 0
        for k in range(n):
            i = k if increment > 0 else n - 1 - k
            reach: float = singles[i] if single else values[i]
            usable.values[count], usable.indices[count] = reach, i
            count += (reach >= self.nearest) & (reach <= self.limit)
        # A ring of greatest ranges moves with the sensor, and is no ring once it is corrected.
        self.count = drop_greatest_range(usable, count, self.step, scan._range_max)
        for k in range(self.count):
            reach, i = usable.values[k], usable.indices[k]
            at = Vector(reach * self.directions[i].x, reach * self.directions[i].y)
            self.returns[k] = Return(at, Vector(0, 0), reach, angle_min + i * increment, i)
        _finish(self)

    def load_points(self, points: Any) -> None:
        """Read x, y rows as the beams of a sensor at the origin, in the order of its sweep."""
        n = cython.cast(cython.int, len(points))
        _begin(self, n, 0.0, self.max_range)
        xy, r = doubles(points), self.returns
        for i in range(n):
            at = Vector(xy[2 * i], xy[2 * i + 1])
            reach = length(at.x, at.y)
            if self.nearest <= reach <= self.limit:
                heading = bearing_of(at)
                if self.count:
                    before = r[self.count - 1].heading
                    heading = before + whole_turn(heading - before + pi) - pi
                r[self.count] = Return(at, Vector(0, 0), reach, heading, i)
                self.count += 1
        if self.count < 2:
            return
        if r[self.count - 1].heading < r[0].heading:
            self.way = -1.0
            for i in range(self.count // 2):
                r[i], r[self.count - 1 - i] = r[self.count - 1 - i], r[i]
        self.first, self.last = r[0].heading, r[self.count - 1].heading
        self.step = (self.last - self.first) / abs(r[self.count - 1].beam - r[0].beam)
        _finish(self)

    def points(self) -> Any:
        """(N, 2), with NaN for a beam that has no return."""
        result = empty((self.beam_count, 2))
        xy = doubles(result)
        for i in range(2 * self.beam_count):
            xy[i] = NAN
        for i in range(self.count):
            r = self.returns + i
            xy[2 * r.beam], xy[2 * r.beam + 1] = r.at.x, r.at.y
        return result

    def hand_over(self, w: Workspace) -> None:
        """Load the moved returns for segmenting, each as if seen from the origin."""
        w.begin(self.beam_count)
        w.known_directions, w.counter_clockwise = 0, self.way > 0
        w.step, w.closed = self.step, self.closed
        for i in range(self.beam_count):
            w.keyed.values[i] = NAN
        for i in range(self.count):
            r = self.returns + i
            reach = w.keyed.values[r.beam] = length(r.at.x, r.at.y)
            w.directions[r.beam] = Vector(r.at.x / reach, r.at.y / reach)
        make_points(w, 0.0, 1e300)

    @cython.cfunc
    def move(self, motion: Motion, pace: float) -> cython.void:
        """To the frame of the earliest beam. `pace` is in seconds for each radian of heading."""
        middle, half = 0.5 * (self.first + self.last), 0.5 * (self.last - self.first)
        stamp = -fabs(pace) * half
        for i in range(self.count):
            r = self.returns + i
            step = travel(motion, stamp, pace * (r.heading - middle))
            pose = pose_after(step)
            r.at, r.origin, r.heading = placed(pose, r.at), pose.at, r.heading + step.turn
        self.first += travel(motion, stamp, -pace * half).turn
        self.last += travel(motion, stamp, pace * half).turn

        # A sensor that turns with its sweep sees some things twice. The earlier view counts.
        turn, start = 2 * pi - 0.5 * self.step, 0
        if pace > 0:
            self.last = min(self.last, self.first + turn)
            while self.count and self.returns[self.count - 1].heading > self.last + 1e-9:
                self.count -= 1
        else:
            self.first = max(self.first, self.last - turn)
            while start < self.count and self.returns[start].heading < self.first - 1e-9:
                start += 1
            self.count -= start
            memmove(self.returns, self.returns + start, self.count * cython.sizeof(Return))

    @cython.cfunc
    def first_after(self, target: Vector) -> cython.int:
        """The first return whose beam passes counter-clockwise of a place. There has to be one."""
        heading = self.first + whole_turn(bearing_of(target) - self.first)
        low, high = 0, self.count
        while low < high:
            middle = (low + high) // 2
            if self.returns[middle].heading < heading:
                low = middle + 1
            else:
                high = middle
        # The beams of a moving sensor do not start at the origin, so the place may be a few off.
        for _ in range(min(self.count, 256)):
            if low > 0 and _side(self.returns[low - 1], target) > 0:
                low -= 1
            elif low < self.count and _side(self.returns[low], target) < 0:
                low += 1
            else:
                break
        return low % self.count


@cython.cfunc
@cython.exceptval(check=False)
def _side(r: Return, target: Vector) -> float:
    """Positive if the beam passes counter-clockwise of a place, and 0 if it points elsewhere."""
    to, beam = minus(target, r.origin), minus(r.at, r.origin)
    return cross(to, beam) if dot(to, beam) > fabs(cross(to, beam)) else 0.0


@cython.cfunc
def _begin(b: Beams, n: cython.int, low: float, high: float) -> cython.void:
    b.count = b.beam_count = 0
    if n > b.capacity:
        b.capacity, b.known_directions = -1, 0
        b.release()
        b.returns = cython.cast(cython.pointer(Return), b.take(n, cython.sizeof(Return)))
        b.directions = cython.cast(cython.pointer(Vector), b.take(n, cython.sizeof(Vector)))
        b.usable.values = cython.cast(cython.p_double, b.take(n, cython.sizeof(cython.double)))
        b.usable.indices = cython.cast(cython.p_int, b.take(n, cython.sizeof(cython.int)))
        b.capacity = n
    b.beam_count, b.way, b.closed = n, 1.0, False
    b.nearest, b.limit = max(low, b.min_range), min(high, b.max_range)
    b.first = b.last = b.step = b.stated_pace = b.fingerprint = b.farthest = 0.0


@cython.cfunc
def _finish(b: Beams) -> cython.void:
    b.closed = b.last - b.first + b.step > max(2 * pi - max(3.5 * b.step, 0.05), 5.5)
    fingerprint = farthest = 0.0
    for i in range(b.count):
        fingerprint += b.returns[i].range * (i + 1)
        farthest = max(farthest, b.returns[i].range)
    b.fingerprint, b.farthest = fingerprint, farthest
