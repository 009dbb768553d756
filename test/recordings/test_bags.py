"""Bags of every layout give back the scans that went in."""

import gzip
import shutil
import sqlite3
import struct
from contextlib import closing

import pytest
import yaml
from rosbags.typesys import Stores, get_typestore

from angular_segmentation.recordings import RecordingError, open_recording
from testbed.samples import (
    LASER_SCAN,
    assert_same,
    change,
    laser_scan,
    read,
    scans,
    storage_file,
    write_ros1,
    write_ros2,
)

SCANS = scans(12)
LAYOUTS = [(s, c) for s in ("SQLITE3", "MCAP") for c in ("NONE", "FILE", "MESSAGE")]


def assert_reads(path, expected=SCANS, **options):
    found, damage = read(path, **options)
    assert damage == ""
    assert_same(found, expected)


@pytest.mark.parametrize(("storage", "compression"), [*LAYOUTS, ("MCAP", "STORAGE")])
def test_ros2_as_a_folder_a_bare_file_or_without_metadata(tmp_path, storage, compression):
    bag = write_ros2(tmp_path / "bag", SCANS, storage, compression)
    assert_reads(bag)
    assert_reads(bag / "metadata.yaml")
    assert_reads(storage_file(bag))
    (bag / "metadata.yaml").write_text("rosbag2_bagfile_information: {vers")
    assert_reads(bag)
    (bag / "metadata.yaml").unlink()
    assert_reads(bag)


@pytest.mark.parametrize("storage", ["SQLITE3", "MCAP"])
@pytest.mark.parametrize("name", ["download", "100%25 #1?.db3", "wrong.csv"])
def test_the_name_of_a_file_does_not_matter(tmp_path, storage, name):
    file = storage_file(write_ros2(tmp_path / "bag", SCANS, storage))
    assert_reads(file.rename(tmp_path / name))


@pytest.mark.parametrize("compression", [None, "BZ2", "LZ4"])
def test_ros1(tmp_path, compression):
    bag = write_ros1(tmp_path / "old.bag", SCANS, compression)
    assert_reads(bag)
    (tmp_path / "old.bag.gz").write_bytes(gzip.compress(bag.read_bytes()))
    assert_reads(tmp_path / "old.bag.gz")


@pytest.fixture(params=["SQLITE3", "MCAP"])
def split_bag(tmp_path, request):
    folder = tmp_path / "split"
    folder.mkdir()
    names = [
        storage_file(write_ros2(tmp_path / f"run_{part}", [scan], request.param))
        .rename(folder / f"run_{part}.{'mcap' if request.param == 'MCAP' else 'db3'}")
        .name
        for part, scan in enumerate(SCANS)
    ]
    metadata = {"rosbag2_bagfile_information": {"relative_file_paths": names}}
    (folder / "metadata.yaml").write_text(yaml.safe_dump(metadata))
    return folder


def test_the_parts_of_a_split_bag_come_in_order(split_bag):
    assert_reads(split_bag)
    (split_bag / "metadata.yaml").unlink()
    assert_reads(split_bag)


def test_a_missing_or_empty_part_costs_only_its_own_scans(split_bag):
    next(split_bag.glob("run_3.*")).unlink()
    next(split_bag.glob("run_11.*")).write_bytes(b"")
    found, damage = read(split_bag)
    assert_same(found, SCANS[:3] + SCANS[4:11])
    assert "run_3" in damage
    assert "missing (and 1 more)" in damage


def test_messages_left_in_a_write_ahead_log_are_read(tmp_path):
    live = storage_file(write_ros2(tmp_path / "live", SCANS[:-1]))
    store = get_typestore(Stores.ROS2_JAZZY)
    last = bytes(store.serialize_cdr(laser_scan(store, SCANS[-1]), LASER_SCAN))
    with closing(sqlite3.connect(live, isolation_level=None)) as recorder:
        recorder.execute("PRAGMA journal_mode=WAL")
        recorder.execute("INSERT INTO messages VALUES (NULL, 2, ?, ?)", (2**62, last))
        killed = shutil.copytree(live.parent, tmp_path / "killed")
    before = {path: path.read_bytes() for path in killed.iterdir()}
    assert_reads(killed)
    assert {path: path.read_bytes() for path in killed.iterdir()} == before


def test_a_type_whose_definition_the_recorder_lacked_is_no_obstacle(tmp_path):
    file = storage_file(write_ros2(tmp_path / "bag", SCANS))
    change(file, "UPDATE message_definitions SET encoding = 'unknown'")
    assert_reads(file)


@pytest.mark.parametrize("omitted", ["message indexes", "channels"])
def test_the_optional_parts_of_an_mcap_summary(tmp_path, omitted):
    file = storage_file(write_ros2(tmp_path / "bag", SCANS, "MCAP"))
    data = file.read_bytes()
    (position,) = struct.unpack("<Q", data[-28:-20])
    edited, channel, chunk_index = data[:position], 4, 8
    while position < len(data) - 8:
        kind, size = struct.unpack_from("<BQ", data, position)
        record = data[position + 9 : position + 9 + size]
        position += 9 + size
        if (kind, omitted) == (chunk_index, "message indexes"):
            record = record[:32] + bytes(12) + record[44 + record[32] :]
        if (kind, omitted) != (channel, "channels"):
            edited += struct.pack("<BQ", kind, len(record)) + record
    file.write_bytes(edited + data[-8:])
    assert_reads(file)


def test_a_damaged_message_costs_only_itself(tmp_path):
    file = storage_file(write_ros2(tmp_path / "bag", SCANS))
    change(file, "UPDATE messages SET data = substr(data, 1, 90) WHERE id = 6")
    found, damage = read(file)
    assert_same(found, SCANS[:2] + SCANS[3:])
    assert "message 3 on /scan is damaged" in damage


@pytest.mark.parametrize("write", [write_ros1, write_ros2])
class TestTopics:
    def test_several_are_listed_and_can_be_chosen(self, tmp_path, write):
        bag = write(tmp_path / "bag", SCANS, topics=("/front", "/rear"))
        with pytest.raises(RecordingError, match=r"--topic: /front \(12 scans\), /rear \(12"):
            open_recording(bag)
        with pytest.raises(RecordingError, match=r"no LaserScan messages on /chatter.*/front"):
            open_recording(bag, "/chatter")
        assert_reads(bag, topic="/rear")
        assert_reads(bag, topic="rear")

    def test_with_none_the_others_are_listed(self, tmp_path, write):
        with pytest.raises(RecordingError, match=r"no LaserScan.*/chatter \(std_msgs/msg/String"):
            open_recording(write(tmp_path / "bag", SCANS, topics=()))


def test_a_topic_without_messages_needs_no_flag(tmp_path):
    file = storage_file(write_ros2(tmp_path / "bag", SCANS, topics=("/front", "/rear")))
    change(file, "DELETE FROM messages WHERE topic_id = 2")
    assert_reads(file)
