"""What holds of every result: it is the scan's alone, consistent, and turns with the sensor."""

import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple

import numpy as np
import pytest

from angular_segmentation import Parameters, Scan, Segmenter
from angular_segmentation.simulation import Sensor
from testbed.scenes import assert_ends, changed, look, mixed, path, segment
from testbed.scoring import Fit

SCANS = [seen.scan for seen in mixed(4, seed=13)]
EVERYTHING = {"circles": True, "corners": True, "stages": True}


def as_complex(points):
    return points[:, 0] + 1j * points[:, 1]


def assert_moved(found, expected, move, mirrored=False):
    start, end = (move(as_complex(each)) for each in (expected.lines.start, expected.lines.end))
    start, end = (end, start) if mirrored else (start, end)
    assert_ends(found.lines, np.column_stack([start.real, start.imag, end.real, end.imag]), 1e-6)
    for kind, field in (("circles", "center"), ("corners", "position")):
        a, b = (as_complex(getattr(getattr(each, kind), field)) for each in (found, expected))
        np.testing.assert_allclose(np.sort_complex(a), np.sort_complex(move(b)), atol=1e-6)


@pytest.mark.parametrize("angle", [0.3, np.pi / 2, -2.0, 100.0])
def test_rotating_the_scan_rotates_the_result(angle):
    for scan in SCANS:
        found = segment(changed(scan, angle_min=scan.angle_min + angle))
        assert_moved(found, segment(scan), lambda z: z * np.exp(1j * angle))


def test_the_seam_of_a_full_turn_may_be_anywhere():
    for scan in SCANS:
        if len(scan) * scan.angle_increment > 6:
            turn = np.exp(77j * scan.angle_increment)
            found = segment(changed(scan, ranges=np.roll(scan.ranges, 77)))
            assert_moved(found, segment(scan), lambda z, turn=turn: z * turn)


def test_mirroring_the_scan_mirrors_the_result():
    for scan in SCANS:
        last = scan.angle_min + (len(scan) - 1) * scan.angle_increment
        found = segment(changed(scan, ranges=scan.ranges[::-1], angle_min=-last))
        assert_moved(found, segment(scan), np.conj, mirrored=True)


@pytest.mark.parametrize("parameters", [Parameters(), Parameters.paper()])
def test_a_result_depends_on_no_other_scan_and_outlives_the_next(parameters):
    shared = Segmenter(parameters)
    results = [shared.segment(scan, **EVERYTHING) for scan in SCANS[::-1]][::-1]
    for scan, result in zip(SCANS, results, strict=True):
        alone = Segmenter(parameters).segment(scan, **EVERYTHING)
        np.testing.assert_equal(astuple(result), astuple(alone))


def test_threads_may_share_a_segmenter():
    shared, interval = Segmenter(), sys.getswitchinterval()
    expected = [astuple(shared.segment(scan, **EVERYTHING)) for scan in SCANS]
    sys.setswitchinterval(1e-6)  # so that threads do change between the stages
    try:
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(lambda scan: shared.segment(scan, **EVERYTHING), SCANS * 5))
    finally:
        sys.setswitchinterval(interval)
    np.testing.assert_equal([astuple(each) for each in found], expected * 5)


def test_labels_counts_and_errors_agree_with_the_lines():
    for scan in SCANS:
        result = segment(scan)
        lines, points = result.lines, scan.points()
        for k, normal in enumerate(np.column_stack([np.cos(lines.angle), np.sin(lines.angle)])):
            offsets = points[result.labels == k] @ normal - lines.radius[k]
            assert len(offsets) == lines.point_count[k]
            assert np.sqrt(np.mean(offsets**2)) == pytest.approx(lines.rms_error[k])
            assert [lines.start[k] @ normal, lines.end[k] @ normal] == pytest.approx(
                [lines.radius[k]] * 2
            )
        assert (np.angle(as_complex(lines.end) / as_complex(lines.start)) > 0).all()


def test_asking_for_more_does_not_change_the_lines():
    for scan in SCANS:
        plain, full = Segmenter().segment(scan), Segmenter().segment(scan, **EVERYTHING)
        assert (plain.circles, plain.corners, plain.stages) == (None, None, None)
        np.testing.assert_equal(astuple(plain.lines), astuple(full.lines))


def test_every_segment_has_its_source_in_a_cluster_of_both_stages():
    for scan in SCANS:
        result = Segmenter().segment(scan, stages=True)
        clustered = (result.stages.angular_cluster >= 0) & (result.stages.distance_cluster >= 0)
        assert set(result.labels[clustered]) >= set(range(len(result.lines)))
    usual = sum(len(segment(scan).lines) for scan in SCANS)
    for name in ("angle_eps", "distance_eps"):  # so small that only chance makes a cluster
        assert sum(len(segment(scan, **{name: 1e-6}).lines) for scan in SCANS) < 0.2 * usual


def test_no_beam_passes_through_a_segment_if_no_opening_is_allowed():
    fit, rng = Fit(), np.random.default_rng(0)
    for scan in SCANS:
        pierced = changed(scan, ranges=scan.ranges + 0.5 * (rng.random(len(scan)) < 0.02))
        lines = segment(pierced, max_opening=1e-6).lines
        along = lines.end - lines.start
        margin = 0.05 * along / np.hypot(*along.T)[:, None]  # noise may move an end past a beam
        fit.add(pierced, np.hstack([lines.start + margin, lines.end - margin]))
    assert fit.crossing > 10_000
    assert fit.behind == 0


@pytest.mark.parametrize("noise", [0.002, 0.01, 0.03])
def test_the_noise_is_read_from_the_scan(noise):
    ranges = 3 + np.random.default_rng(0).normal(0, noise, 1000)
    stages = Segmenter().segment(Scan(ranges, 0.0, 0.004), stages=True).stages
    assert stages.range_noise == pytest.approx(noise, rel=0.2)


def test_the_noise_of_a_few_returns_at_one_range_is_not_overrated():
    for seed in range(50):
        scan = look(path((5, 1), (5, 1.6)), Sensor(720, 360, 30.0, noise=0.01), seed)
        assert Segmenter().segment(scan, stages=True).stages.range_noise < 0.025
