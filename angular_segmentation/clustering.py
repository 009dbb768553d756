"""DBSCAN for one-dimensional values, in linear time once they are sorted."""

from __future__ import annotations

import math
import threading
from numbers import Integral
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .arrays import real_array, real_number
from .core.dbscan1d import dbscan, labelling
from .results import Floats, Indices

BorderPolicy = Literal["first", "all", "noise"]

_BORDERS = ("first", "all", "noise")  # in the order of the compiled enum
_MAX_VALUES = 2**29  # bounds on a circle reach twice the count, and are 32-bit


def dbscan1d(
    values: ArrayLike,
    eps: float,
    min_points: int,
    period: float | None = None,
    *,
    border: BorderPolicy = "first",
) -> Indices:
    """The cluster of each value, in input order, or -1 for noise.

    A core point has `min_points` values within `eps`, itself included. With a `period` the values
    lie on a circle. Clusters are numbered by their lowest core point.

    A border point goes to the `"first"` cluster that reaches it, to `"noise"`, or to `"all"` its
    clusters. It has at most two, so `"all"` returns shape (N, 2), padded with -1.
    """
    density = _density(eps, min_points, period, border)
    x = _vector(values)
    order = None
    if period is not None or not _is_sorted_and_finite(x):
        x = _on_circle(_finite(x), period).copy()
        order = np.arange(len(x), dtype=np.int32)
    labels = np.full((len(x), 2) if border == "all" else len(x), -1, np.int32)
    labelling.label(x, order, np.empty((len(x), 2), np.int32), labels, density)
    return labels


class Dbscan1D:
    """Clusters as index ranges, re-clustered in place, in memory that is reused between calls.

    It keeps the values in an order where each cluster is a range `start <= i < stop`. `members`
    turns a range into indices of the input.
    """

    def __init__(self) -> None:
        self._tables = dbscan.Dbscan()
        self._lock = threading.Lock()
        self._count = 0
        self._allocate(0)

    def cluster(
        self,
        values: ArrayLike,
        eps: float,
        min_points: int,
        period: float | None = None,
        *,
        border: BorderPolicy = "first",
    ) -> Indices:
        """A row (start, stop) for each cluster. The arguments are those of `dbscan1d`."""
        density = _density(eps, min_points, period, border)
        x = _on_circle(_finite(_vector(values)), period)
        with self._lock:
            if len(x) > len(self._values):
                self._allocate(len(x))
            self._count = n = len(x)
            self._values[:n], self._order[:n] = x, self._identity[:n]
            return self._arrange(0, n, density)

    def recluster(
        self,
        start: int,
        stop: int,
        eps: float,
        min_points: int,
        period: float | None = None,
        *,
        values: ArrayLike | None = None,
        border: BorderPolicy = "first",
    ) -> Indices:
        """Cluster one range again, and return the ranges inside it. The rest stays as it is.

        New `values`, if given, are one for each of `members(start, stop)`, in that order.
        """
        density = _density(eps, min_points, period, border)
        with self._lock:
            self._check_range(start, stop, self._count)
            x = self._values[start:stop] if values is None else _finite(_vector(values))
            if len(x) != stop - start:
                raise ValueError(f"the range has {stop - start} members, but values has {len(x)}")
            self._values[start:stop] = _on_circle(x, period)
            return self._arrange(start, stop, density) + np.int32(start)

    def members(self, start: int, stop: int) -> Indices:
        """The input's indices in a range.

        With `border="all"` ranges overlap, and on a circle the last may wrap into the first.
        """
        with self._lock:
            self._check_range(start, stop, start + self._count)
            return self._order[: self._count].take(np.arange(start, stop), mode="wrap")

    def _allocate(self, count: int) -> None:
        self._values = np.empty(count)
        self._identity = np.arange(count, dtype=np.int32)
        self._order = np.empty(count, np.int32)
        self._spans = np.empty((count, 2), np.int32)

    def _arrange(self, start: int, stop: int, density: dict[str, float]) -> Indices:
        values, order = self._values[start:stop], self._order[start:stop]
        count = labelling.arrange(self._tables, values, order, self._spans, density)
        return self._spans[:count].copy()

    def _check_range(self, start: int, stop: int, last: int) -> None:
        whole = isinstance(start, Integral) and isinstance(stop, Integral)
        if not (whole and 0 <= start <= min(stop, self._count) and stop <= last):
            raise ValueError(f"{start} to {stop} is not a range of the {self._count} values")


def _density(eps: float, min_points: int, period: float | None, border: str) -> dict[str, float]:
    eps = real_number(eps, "eps")
    if not 0 < eps < math.inf:
        raise ValueError(f"eps must be positive and finite, not {eps}")
    count = real_number(min_points, "min_points")
    if not (count >= 1 and count.is_integer()):
        raise ValueError(f"min_points must be a whole number of at least 1, not {min_points}")
    if period is not None and not 0 < real_number(period, "period") < math.inf:
        raise ValueError(f"period must be positive and finite, or None, not {period}")
    if border not in _BORDERS:
        raise ValueError(f"border must be one of {', '.join(_BORDERS)}, not {border!r}")
    return {
        "eps": eps,
        "min_points": int(min(count, _MAX_VALUES + 1)),
        "period": float(period or 0.0),
        "border": _BORDERS.index(border),
    }


def _vector(values: ArrayLike) -> Floats:
    x = real_array(values, "values")
    if x.ndim != 1:
        raise ValueError(f"values must be one-dimensional, not of shape {x.shape}")
    if len(x) > _MAX_VALUES:
        raise ValueError(f"at most {_MAX_VALUES:,} values can be clustered, not {len(x):,}")
    return x


def _is_sorted_and_finite(x: Floats) -> bool:
    return len(x) > 0 and math.isfinite(x[0]) and math.isfinite(x[-1]) and labelling.is_sorted(x)


def _finite(x: Floats) -> Floats:
    finite = np.isfinite(x)
    if not finite.all():
        i = finite.argmin()
        cause = "NaN" if np.isnan(x[i]) else x[i]
        raise ValueError(f"values must be finite, but values[{i}] is {cause}")
    return x


def _on_circle(x: Floats, period: float | None) -> Floats:
    if period is None:
        return x
    wrapped: Floats = np.mod(x, float(period))
    wrapped[wrapped == float(period)] = 0.0  # where a tiny negative value was rounded up
    return wrapped
