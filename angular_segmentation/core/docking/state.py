"""The outline, and the memory that a search reuses from scan to scan."""

from typing import Any

import cython
from cython.cimports.angular_segmentation.core.docking.state import Candidate, Cell, Face, Hit
from cython.cimports.angular_segmentation.core.kit.geometry import Line, Moments, Vector, distance
from cython.cimports.angular_segmentation.core.kit.memory import Arena


@cython.cclass
class Search(Arena):  # type: ignore[misc]
    """Its fields are declared and explained in state.pxd."""

    def __init__(self, corners: Any, reach: float) -> None:
        """`corners` are a checked outline about its centre, from right to left."""
        n = self.face_count = len(corners) - 1
        self.outline = cython.cast(cython.pointer(Face), self.take(n, cython.sizeof(Face)))
        self.faces = cython.cast(cython.pointer(Face), self.take(n, cython.sizeof(Face)))
        for k in range(self.face_count):
            a = Vector(corners[k][0], corners[k][1])
            b = Vector(corners[k + 1][0], corners[k + 1][1])
            size = distance(a, b)
            line = Line((b.y - a.y) / size, (a.x - b.x) / size, 0.0)
            self.outline[k] = Face(a, b, line, size, 0, 0, 0.0)
            self.length += size
        self.longest = max([self.outline[k].length for k in range(self.face_count)])
        self.depth = max([x for x, _ in corners])
        self.width = corners[n][1] - corners[0][1]
        self.reach, self.buffers, self.capacity = reach, Arena(), -1

    @cython.cfunc
    def begin(self, return_count: cython.int) -> cython.void:
        """Forget the last scan, and make room for the next."""
        self.cell_count = self.hit_count = self.found_count = 0
        if return_count <= self.capacity:
            return
        n, buffers = return_count + 1, self.buffers
        self.capacity = -1
        buffers.release()
        self.cells = cython.cast(cython.pointer(Cell), buffers.take(n, cython.sizeof(Cell)))
        self.hits = cython.cast(cython.pointer(Hit), buffers.take(n, cython.sizeof(Hit)))
        self.sums = cython.cast(cython.pointer(Moments), buffers.take(n, cython.sizeof(Moments)))
        self.breaks = cython.cast(cython.p_int, buffers.take(n, cython.sizeof(cython.int)))
        self.found = cython.cast(
            cython.pointer(Candidate), buffers.take(n, cython.sizeof(Candidate))
        )
        self.capacity = return_count
