"""Colours that stay with a wall from its first frame on, before a tracker has given it an id."""

from __future__ import annotations

from itertools import count

import numpy as np

from ...results import Indices, Lines

IDS_KEPT = 1000
# How far a line may move from one frame to the next.
MOST_TURN, MOST_SHIFT = 0.35, 0.3  # rad, m


class SteadyColors:
    def __init__(self) -> None:
        self._new = count()
        self._of_id: dict[int, int] = {}
        self._last: tuple[Lines, list[int]] | None = None

    def of(self, lines: Lines, ids: Indices) -> Indices:
        """A number for each line to take its colour by. `ids` has -1 for a wall with none yet."""
        colors = []
        for row, id_ in enumerate(ids.tolist()):
            color = self._of_id.pop(id_, None)
            colors.append(self._inherited(lines, row) if color is None else color)
            if id_ >= 0:
                self._of_id[id_] = colors[-1]
        while len(self._of_id) > IDS_KEPT:
            del self._of_id[next(iter(self._of_id))]
        self._last = lines, colors
        return np.array(colors, np.int32)

    def _inherited(self, lines: Lines, row: int) -> int:
        """That of the nearest like line in the last frame, or else a new one."""
        if self._last is None or not self._last[1]:
            return next(self._new)
        last, colors = self._last
        turns = np.abs(np.angle(np.exp(1j * (last.angle - lines.angle[row]))))
        is_like = (turns < MOST_TURN) & (np.abs(last.radius - lines.radius[row]) < MOST_SHIFT)
        distances = np.hypot(*(last.start + last.end - lines.start[row] - lines.end[row]).T)
        nearest = int(np.where(is_like, distances, np.inf).argmin())
        return colors[nearest] if is_like[nearest] else next(self._new)
