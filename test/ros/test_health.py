"""The diagnosis over time, on a clock of the test's own."""

from types import SimpleNamespace

import pytest

from angular_segmentation.ros.runtime import health


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=100.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(health, "time", clock)
    return clock


def run(clock, monitor, seconds, rate, count):
    for _ in range(seconds):
        for _ in range(rate):
            count()
        clock.now += 1
        report = monitor.report("/scan", publishers=1, timeout=3.0)
    return report


def test_figures_are_of_the_last_seconds(clock):
    monitor = health.ScanHealth()
    for rate, cost in [(40, 0.004), (5, 0.001)]:
        report = run(clock, monitor, 7, rate, lambda cost=cost: monitor.accepted("laser", cost))
        assert float(report.values["Scan rate (Hz)"]) == rate
        assert float(report.values["Mean processing time (ms)"]) == 1000 * cost
        assert float(report.values["Longest processing time (ms)"]) == 1000 * cost
    assert (report.values["Scans received"], report.hardware_id) == (315, "laser")


def test_the_level_follows_what_arrives(clock):
    monitor = health.ScanHealth()
    good, bad = lambda: monitor.accepted("", None), lambda: monitor.refused("", "why")
    for seconds, rate, count, level, message in [
        (1, 0, good, 0, "Waiting for a scan"),
        (3, 0, good, 2, "No scans on /scan"),
        (1, 5, good, 0, "Receiving scans"),
        (1, 5, bad, 1, "Refusing scans: why"),
        (3, 5, bad, 2, "Refusing scans: why"),
        (4, 5, good, 0, "Receiving scans"),
    ]:
        report = run(clock, monitor, seconds, rate, count)
        assert report.level == level
        assert report.message.startswith(message)
