"""Where x, y and z lie in the bytes of a cloud."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..results import Floats

MAX_POINTS = 1 << 22  # a depth image of 2208 x 1242 fits
# By sensor_msgs/PointField's datatype. The last two came after Kilted.
TYPES = dict(enumerate(["i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8", "i8", "u8"], 1))
SINGLE = np.dtype(np.float32)


@dataclass(frozen=True)
class Layout:
    """Checked, so that every point lies within `data`: the compiled code trusts it."""

    data: NDArray[np.uint8]
    rows: int
    columns: int
    row_step: int
    point_step: int
    offsets: tuple[int, ...]  # of x, y and, if there is one, z
    types: tuple[np.dtype[Any], ...]
    signs: tuple[float, ...] = (1.0, 1.0, 1.0)
    unit: float = 1.0  # m

    @classmethod
    def of_message(cls, message: Any) -> Layout:
        rows, columns = int(message.height), int(message.width)
        point_step, row_step = int(message.point_step), int(message.row_step)
        if min(rows, columns) < 0:
            raise ValueError(f"a cloud cannot have {columns} x {rows} points")
        if rows * columns == 0:  # which often has no fields either
            return cls.of_array(np.empty((0, 3)))
        _check_count(rows * columns)
        fields = {field.name: field for field in message.fields}
        names = "xyz" if "z" in fields else "xy"
        if not fields.keys() >= set(names):
            found = ", ".join(list(fields)[:20]) or "none"
            raise ValueError(f"a cloud needs the fields x and y, and this one has {found:.200}")
        order = ">" if message.is_bigendian else "<"
        types = tuple(_type(fields[name], order, point_step) for name in names)

        data = message.data
        data = np.frombuffer(bytes(data) if isinstance(data, list) else data, np.uint8)
        packed = columns * point_step
        if rows == 1 or len(data) == rows * packed:
            row_step = packed  # drivers leave it 0, or stale, where it says nothing
        if row_step < packed:
            raise ValueError(f"the cloud's row_step is {row_step}, but a row takes {packed} bytes")
        if len(data) < (needed := (rows - 1) * row_step + packed):
            raise ValueError(
                f"a cloud of {columns} x {rows} points needs {needed:,} bytes of data, "
                f"and this one has {len(data):,}"
            )
        if row_step == packed:
            rows, columns, row_step = 1, rows * columns, rows * packed
        offsets = tuple(int(fields[name].offset) for name in names)
        return cls(data, rows, columns, row_step, point_step, offsets, types)

    @classmethod
    def of_array(cls, points: NDArray[Any]) -> Layout:
        """For contiguous (N, 2) or (N, 3) points."""
        count, axes = points.shape
        _check_count(count)
        offsets = tuple(axis * points.itemsize for axis in range(axes))
        data, step = points.reshape(-1).view(np.uint8), axes * points.itemsize
        return cls(data, 1, count, points.nbytes, step, offsets, (points.dtype,) * axes)

    def __len__(self) -> int:
        return self.rows * self.columns

    def points(self, indices: NDArray[Any] | None = None, dtype: type = float) -> Floats:
        """All the points or some, as (3, N) in metres."""
        points: Floats = np.empty((3, len(self) if indices is None else len(indices)), dtype)
        if not points.size:
            return points
        points[len(self.offsets) :] = 0
        shape, strides = (self.rows, self.columns), (self.row_step, self.point_step)
        with np.errstate(all="ignore"):
            for axis, (offset, kind) in enumerate(zip(self.offsets, self.types, strict=True)):
                values: NDArray[Any] = np.ndarray(shape, kind, self.data, offset, strides)
                if indices is None:
                    points[axis].reshape(shape)[:] = values
                else:
                    points[axis] = values[0][indices] if self.rows == 1 else values.flat[indices]
                if (factor := self.signs[axis] * self.unit) != 1:
                    points[axis] *= factor
        return points

    def from_optical(self) -> Layout:
        """The same points with x forward and z up, from z forward and y down."""
        (x, y, z), (of_x, of_y, of_z) = self.offsets, self.types
        return replace(self, offsets=(z, x, y), types=(of_z, of_x, of_y), signs=(1.0, -1.0, -1.0))

    def as_singles(self) -> Layout:
        """With three singles a point, in metres. Those of most drivers are not copied."""
        if self.types in ((SINGLE,) * 3, (SINGLE.newbyteorder(),) * 3) and self.unit == 1:
            return self
        count, planes = len(self), self.points(dtype=np.float32)
        data, offsets = planes.reshape(-1).view(np.uint8), (0, 4 * count, 8 * count)
        return Layout(data, 1, count, 4 * count, 4, offsets, (SINGLE,) * 3)


def _check_count(count: int) -> None:
    if count > MAX_POINTS:
        raise ValueError(f"a cloud may have at most {MAX_POINTS:,} points, not {count:,}")


def _type(field: Any, order: str, point_step: int) -> np.dtype[Any]:
    if field.datatype not in TYPES:
        raise ValueError(f"the cloud's field {field.name} has the unknown type {field.datatype}")
    kind = np.dtype(order + TYPES[field.datatype])
    if not 0 <= field.offset <= point_step - kind.itemsize:
        raise ValueError(
            f"the cloud's field {field.name}, at offset {field.offset}, "
            f"does not fit in its point_step of {point_step}"
        )
    return kind
