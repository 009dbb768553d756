"""Opens the recording that the command line names, and shows how far it has been read."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import islice
from typing import Any

from tqdm import tqdm

from ..clouds import CloudSettings
from ..recordings import DamageError, Recorded, TableOptions, open_recording

DECIMAL_MARKS = {"point": ".", "comma": ","}
BAR_FORMAT = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"
BAR_DELAY = 0.5  # s; quick work shows no bar


class Bar:
    """Shows on a terminal only, from its first use until it is closed, and can be used again."""

    def __init__(self, wanted: bool = True) -> None:
        self._hide = None if wanted else True
        self._bar: Any = None

    def show(self, share: float, text: str = "unpacking") -> None:
        if self._bar is None:
            style: dict[str, Any] = {"bar_format": BAR_FORMAT, "delay": BAR_DELAY, "leave": False}
            self._bar = tqdm(total=1, disable=self._hide, postfix=text, **style)
        if not self._bar.disable:
            self._bar.set_postfix_str(text, refresh=False)
            self._bar.update(min(share, 1.0) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None


class Source:
    def __init__(
        self, arguments: Namespace, cloud: CloudSettings, topic: str | None, odometry: bool = False
    ) -> None:
        options = TableOptions(
            tuple(arguments.columns.split(",")) if arguments.columns else (),
            arguments.angle_unit,
            arguments.length_unit,
            DECIMAL_MARKS.get(arguments.decimal),
            arguments.clockwise,
            arguments.angle_min,
            arguments.angle_increment,
        )
        self._unpacking = Bar()
        with closing(self._unpacking):
            self.recording = open_recording(
                arguments.input,
                topic,
                options,
                cloud=cloud,
                odometry=odometry,
                on_unpack=self._unpacking.show,
            )

    def scans(self, stop: int | None = None, bar: bool = True) -> Iterator[Recorded]:
        """The whole scans before `stop`. Any damage is in the recording's `damage` after."""
        with closing(self._unpacking), closing(Bar(bar)) as progress, suppress(DamageError):
            for count, recorded in enumerate(islice(self.recording, stop), 1):
                self._unpacking.close()
                share = max(self.recording.progress, count / stop if stop else 0.0)
                progress.show(share, f"{count:,} scans")
                yield recorded
