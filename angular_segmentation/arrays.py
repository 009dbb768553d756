"""Turning a caller's numbers into arrays that the compiled code can read."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_SINGLE, _DOUBLE = np.dtype(np.float32), np.dtype(np.float64)


def real_array(values: ArrayLike, name: str, keep_single: bool = False) -> NDArray[Any]:
    """A contiguous, aligned array of doubles (or singles), copied only if it has to be."""
    if type(values) is np.ndarray:  # this has to be quick
        kind, flags = values.dtype, values.flags
        usable = kind is _DOUBLE or (kind is _SINGLE and keep_single)
        if usable and flags.c_contiguous and flags.aligned:
            return values
    try:
        array = np.asarray(values)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}") from None
    if array.dtype.kind not in "fiu":
        raise ValueError(f"{name} must be real numbers, not of type {array.dtype}")
    dtype = _SINGLE if keep_single and array.dtype == _SINGLE else _DOUBLE
    if array is not values and isinstance(values, np.ndarray) and np.ma.is_masked(values):
        array = np.where(np.ma.getmaskarray(values), np.nan, array)
    flags = array.flags
    if array.dtype == dtype and flags.c_contiguous and flags.aligned:
        return array
    with np.errstate(all="ignore"):
        return np.require(array, dtype, ["C", "A"])


def real_number(value: Any, name: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be a number, not {value!r}") from None
