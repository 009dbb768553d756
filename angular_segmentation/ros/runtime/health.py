"""What the segmentation node has been doing, as a diagnosis."""

import time

from .diagnostics import ERROR, OK, WARN, Report

_WINDOW = 3.0  # s; several scans of even a slow lidar


class ScanHealth:
    """Counts scans since activation, on a steady clock, in constant memory."""

    def __init__(self) -> None:
        self._last_scan = time.monotonic()
        self._received = self._refused = 0
        self._frame_id = self._refusal = ""
        self._last_refusal = self._last_accepted = -float("inf")
        # The present stretch and the one before, so that figures never rest on a moment alone.
        self._older, self._newer = _Stretch(), _Stretch()

    def accepted(self, frame_id: str, seconds: float | None) -> None:
        """Count a good scan, which took `seconds`, or None if nobody wanted anything of it."""
        self._count(frame_id)
        self._last_accepted = self._last_scan
        if seconds is not None:
            self._newer.processed += 1
            self._newer.total += seconds
            self._newer.longest = max(self._newer.longest, seconds)

    def refused(self, frame_id: str, reason: str) -> None:
        self._count(frame_id)
        self._refused += 1
        self._last_refusal, self._refusal = self._last_scan, reason

    def is_silent(self, timeout: float) -> bool:
        return time.monotonic() - self._last_scan > timeout

    def report(self, topic: str, publishers: int, timeout: float, name: str = "scan") -> Report:
        """The state of `topic`, which is called `name` before remapping."""
        now = time.monotonic()
        if now - self._newer.start >= _WINDOW:
            self._older, self._newer = self._newer, _Stretch()
        older, newer = self._older, self._newer
        mean = (older.total + newer.total) / max(older.processed + newer.processed, 1)
        values = {
            "Topic": topic,
            "Scan rate (Hz)": f"{(older.scans + newer.scans) / (now - older.start):.1f}",
            "Mean processing time (ms)": f"{1e3 * mean:.3f}",
            "Longest processing time (ms)": f"{1e3 * max(older.longest, newer.longest):.3f}",
            "Scans received": self._received,
            "Scans refused": self._refused,
        }
        if self.is_silent(timeout):
            cause = "its publisher is silent" if publishers else "nothing publishes it"
            remedy = "the driver" if publishers else f"the topic's name, and remap `{name}`"
            if publishers and name == "cloud":
                remedy += ", and that net.core.rmem_max has room for a cloud"
            level, message = ERROR, f"No scans on {topic}: {cause}. Check {remedy}"
        elif now - self._last_refusal <= timeout:
            level = WARN if now - self._last_accepted <= timeout else ERROR
            message = f"Refusing scans: {self._refusal}"
        else:
            level, message = OK, "Receiving scans" if self._received else "Waiting for a scan"
        return Report(level, message, values, self._frame_id)

    def _count(self, frame_id: str) -> None:
        self._last_scan, self._frame_id = time.monotonic(), frame_id
        self._received += 1
        self._newer.scans += 1


class _Stretch:
    """The scans of a few seconds."""

    def __init__(self) -> None:
        self.start = time.monotonic()
        self.scans = self.processed = 0
        self.total = self.longest = 0.0
