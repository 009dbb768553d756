"""A stable sort of finite values: linear on most data, and never worse than N log N.

Comparison sorts spend their time on mispredicted branches. This one deals the values into evenly
spaced buckets instead, and leaves only the last few steps to an insertion sort.
"""

import cython
from cython.cimports.angular_segmentation.core.kit.sorting import Keyed, skip
from cython.cimports.libc.string import memcpy, memset

FEW = cython.declare(cython.int, 16)  # values that insertion sorts quickest
DEALS = cython.declare(cython.int, 5)  # before values count as too uneven for buckets


@cython.cfunc
def sort(items: Keyed, spare: Keyed, n: cython.int) -> cython.void:
    _sort(items, spare, n, DEALS)


@cython.cfunc
def copy(target: Keyed, source: Keyed, n: cython.int) -> cython.void:
    memcpy(target.values, source.values, n * cython.sizeof(cython.double))
    memcpy(target.indices, source.indices, n * cython.sizeof(cython.int))


@cython.cfunc
@cython.exceptval(check=False)
def _sort(items: Keyed, spare: Keyed, n: cython.int, deals: cython.int) -> cython.void:
    if n <= FEW:
        _insertion_sort(items, n)
        return
    low = high = items.values[0]
    for i in range(n):
        low, high = min(low, items.values[i]), max(high, items.values[i])
    if low == high:
        return
    if deals == 0 or not 1e-300 < high - low < 1e300:
        _merge_sort(items, spare, n)
        return

    ends = cython.declare(cython.int[2050])
    buckets = min(n, 2048)
    scale = (buckets - 1) / (high - low)
    memset(ends, 0, (buckets + 1) * cython.sizeof(cython.int))
    for i in range(n):
        ends[cython.cast(cython.int, (items.values[i] - low) * scale) + 1] += 1
    total = fullest = 0
    for bucket in range(buckets + 1):
        fullest = max(fullest, ends[bucket])
        total += ends[bucket]
        ends[bucket] = total
    for i in range(n):
        bucket = cython.cast(cython.int, (items.values[i] - low) * scale)
        spare.values[ends[bucket]] = items.values[i]
        spare.indices[ends[bucket]] = items.indices[i]
        ends[bucket] += 1
    copy(items, spare, n)

    if fullest > FEW:
        start = 0
        for bucket in range(buckets):
            if ends[bucket] - start > FEW:
                _sort(skip(items, start), spare, ends[bucket] - start, deals - 1)
            start = ends[bucket]
    _insertion_sort(items, n)


@cython.cfunc
@cython.exceptval(check=False)
def _insertion_sort(items: Keyed, n: cython.int) -> cython.void:
    for i in range(1, n):
        value, index = items.values[i], items.indices[i]
        j = i
        while j > 0 and items.values[j - 1] > value:
            items.values[j], items.indices[j] = items.values[j - 1], items.indices[j - 1]
            j -= 1
        items.values[j], items.indices[j] = value, index


@cython.cfunc
@cython.exceptval(check=False)
def _merge_sort(items: Keyed, spare: Keyed, n: cython.int) -> cython.void:
    if n <= FEW:
        _insertion_sort(items, n)
        return
    half = n // 2
    _merge_sort(items, spare, half)
    _merge_sort(skip(items, half), spare, n - half)
    copy(spare, items, half)
    left, right = 0, half
    while left < half:
        to = left + right - half
        if right < n and items.values[right] < spare.values[left]:
            items.values[to], items.indices[to] = items.values[right], items.indices[right]
            right += 1
        else:
            items.values[to], items.indices[to] = spare.values[left], spare.indices[left]
            left += 1
