"""Clouds, echoes and odometry in bags of every form."""

import gzip
import tempfile

import numpy as np
import pytest

from angular_segmentation import Segmenter
from angular_segmentation.clouds import CloudSettings
from angular_segmentation.recordings.bags.reader import BagRecording
from angular_segmentation.recordings.recording import TopicChoiceError
from testbed import bags, clouds
from testbed.samples import LASER_SCAN, PERIOD, START, assert_same, read, scans

SCANS = scans(6)
PLANAR = clouds.see(clouds.spinning(1, 0, 0, 180), 1.0, noise=0.002, dust=0)[0]
SOLID = clouds.see(clouds.spinning(16, -15, 15, 360), 0.2, noise=0.002, dust=0)[0]
FORM_NAMES = ["ROS 1 bag", "ROS 2 bag (sqlite3)", "ROS 2 bag (MCAP)", "ROS 1 bag (MCAP)"]


def assert_is_the_room(recorded):
    radii = Segmenter().segment(recorded.geometry()).lines.radius
    assert sorted(radii) == pytest.approx([1.5, 2, 2.5, 3], abs=0.02)


@pytest.mark.parametrize("form", bags.FORMS)
class TestSensors:
    def test_clouds_and_one_that_is_malformed(self, tmp_path, form):
        messages = [clouds.cloud(PLANAR), clouds.cloud(PLANAR), clouds.cloud(SOLID, kind=">f8")]
        messages[1].width += 1
        records = [bags.cloud_record(m, START + i * PERIOD) for i, m in enumerate(messages)]
        path = bags.write(tmp_path / "bag", form, records)
        found, damage = read(path)
        assert [(s.stamp, s.frame_id) for s in found] == [
            (START + i * PERIOD, "laser") for i in (0, 2)
        ]
        for recorded in found:
            assert_is_the_room(recorded)
        assert "message 2 on /points was skipped: a cloud of 181 x 1 points needs" in damage
        above = next(iter(BagRecording(path, cloud=CloudSettings(min_height=5, max_height=6))))
        assert not len(above.geometry())

    def test_echoes(self, tmp_path, form):
        beams = [[0.3, r][i % 4 > 0 :] for i, r in enumerate(np.linalg.norm(PLANAR[0], axis=1))]
        record = bags.echoes_record(clouds.echoes(beams, 0.0, np.radians(2)))
        [found], damage = read(bags.write(tmp_path / "bag", form, [record]))
        assert_is_the_room(found)
        assert (damage, found.stamp, found.received) == ("", START, START + 7)

    def test_scans_go_before_clouds_and_all_are_listed(self, tmp_path, form):
        records = [bags.cloud_record(clouds.cloud(PLANAR)), *bags.scan_records(SCANS)]
        path = bags.write(tmp_path / "bag", form, records)
        bag = BagRecording(path)
        assert_same(list(bag), SCANS)
        assert (bag.form, bag.topic) == (FORM_NAMES[bags.FORMS.index(form)], "/scan")
        assert bag.topics == [("/points", bags.CLOUD, 1), ("/scan", LASER_SCAN, 6)]
        assert_is_the_room(*BagRecording(path, "points"))


def test_several_clouds_need_a_choice(tmp_path):
    records = [bags.cloud_record(clouds.cloud(PLANAR), topic=name) for name in ("/a", "/b")]
    with pytest.raises(TopicChoiceError, match=r"several PointCloud2.*/a \(1 clouds") as raised:
        BagRecording(bags.write(tmp_path / "bag", "mcap", records))
    assert raised.value.choices == ["/a", "/b"]


def test_a_file_is_unpacked_once_with_progress_and_removed(tmp_path, monkeypatch):
    path = bags.write(tmp_path / "bag", "mcap", bags.scan_records(SCANS * 200), compression="NONE")
    path.write_bytes(gzip.compress(path.read_bytes(), 0))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    shares = []
    bag = BagRecording(path, on_unpack=shares.append)
    assert shares == sorted(shares)
    assert 0 < shares[0] < 0.5 < shares[-1] == 1
    path.unlink()
    assert sum(1 for _ in bag) == 1200
    del bag
    assert not list(tmp_path.iterdir())


TIMES = range(START - PERIOD, START + 8 * PERIOD, PERIOD // 5)
SPEED, YAW_RATE = 0.3, 0.5
MOUNT = "base_link", "laser", 0.2, 0.0, np.pi  # ahead of the axle, looking back
EXPECTED = -SPEED, -0.2 * YAW_RATE, YAW_RATE


def velocities(tmp_path, form, records, odometry=True):
    bag = BagRecording(bags.write(tmp_path / "bag", form, records), odometry=odometry)
    return [scan.velocity for scan in bag], bag.doubts


@pytest.mark.parametrize("form", bags.FORMS)
class TestOdometry:
    def test_a_topic_after_the_scans_and_a_late_mount(self, tmp_path, form):
        records = bags.scan_records(SCANS)
        records += [bags.transform_record("/tf_static", START + 50 * PERIOD, *MOUNT)]
        records += [bags.odometry_record(time, SPEED, YAW_RATE) for time in TIMES]
        records += [bags.odometry_record(time, 9.0, 9.0, "/other/odometry") for time in TIMES]
        assert velocities(tmp_path, form, records) == ([pytest.approx(EXPECTED)] * 6, [])

    def test_on_tf_alone(self, tmp_path, form):
        records = bags.scan_records(SCANS)
        for time in TIMES:
            yaw, radius = YAW_RATE * (time - START) / 1e9, SPEED / YAW_RATE
            pose = radius * np.sin(yaw), radius * (1 - np.cos(yaw)), yaw
            records += [
                bags.transform_record("/tf", time, "/odom", "/base_link", *pose),
                bags.transform_record("/tf", time, "map", "odom", 5 * yaw, 0.0, -yaw),
                bags.transform_record("/tf", time, "base_link", "wheel", 0.0, 0.1, 9 * yaw),
                bags.transform_record("/tf", time, *MOUNT),
            ]
        records.sort(key=lambda record: record[2])
        assert velocities(tmp_path, form, records) == ([pytest.approx(EXPECTED, abs=1e-3)] * 6, [])


@pytest.mark.parametrize("topic", ["/odom", "/tf"])
def test_odometry_with_no_mount_is_not_used(tmp_path, topic):
    records = bags.scan_records(SCANS)
    for time in TIMES:
        link = "odom", "base_link", (time - START) / 1e9, 0.0, 0.0
        on_tf = bags.transform_record("/tf", time, *link)
        records.append(on_tf if topic == "/tf" else bags.odometry_record(time, 1.0, 0.0))
    found, [doubt] = velocities(tmp_path, "mcap", records)
    assert found == [None] * 6
    assert "does not join 'laser' to 'base_link'" in doubt
    assert velocities(tmp_path, "mcap", records, odometry=False) == ([None] * 6, [])


def test_odometry_by_another_clock_is_not_used(tmp_path):
    records = [bags.odometry_record(time, 1.0, 0.0) for time in range(10)]
    records += [bags.transform_record("/tf_static", 10, *MOUNT)]
    found, [doubt] = velocities(tmp_path, "mcap", records + bags.scan_records(SCANS))
    assert found == [None] * 6
    assert "was estimated: its last stamp is" in doubt
