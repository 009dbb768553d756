"""Every kind of recording, cut at many places, yields each whole scan and then says so."""

import gzip
import struct
import zlib
from contextlib import suppress

import numpy as np
import pytest

from angular_segmentation.recordings import RecordingError
from testbed.samples import (
    assert_same,
    capture_turns,
    carmen_lines,
    noisy,
    read,
    scans,
    storage_file,
    table_lines,
    write_ros1,
    write_ros2,
)

BAGS = {
    "ros1": write_ros1,
    "mcap": lambda path, some: storage_file(write_ros2(path, some, "MCAP")),
    "sqlite3": lambda path, some: storage_file(write_ros2(path, some)),
}
COMPRESSED_BAGS = {
    "ros1 bz2": lambda path, some: write_ros1(path, some, "BZ2"),
    "ros1 lz4": lambda path, some: write_ros1(path, some, "LZ4"),
    "mcap zstd": lambda path, some: storage_file(write_ros2(path, some, "MCAP", "STORAGE")),
    "mcap file": lambda path, some: storage_file(write_ros2(path, some, "MCAP", "FILE")),
    "sqlite3 file": lambda path, some: storage_file(write_ros2(path, some, "SQLITE3", "FILE")),
}


def cuts(path, count=60):
    """Truncate the file ever more, and yield what is left, its scans and the complaint."""
    data = path.read_bytes()
    sizes = {*np.linspace(1, len(data) - 1, count).astype(int), *range(4096, len(data), 40960)}
    for size in sorted(sizes | {len(data) - 5, 20, 100}, reverse=True):
        path.write_bytes(data[:size])
        try:
            yield data[:size], *read(path)
        except RecordingError as error:
            yield data[:size], [], str(error)


def end_of(scan, data):
    """Where the last of the scan's ranges lies in a file, which may hold them in pieces."""
    ranges = scan.ranges.tobytes()
    pieces = [ranges[start : start + 16] for start in range(0, len(ranges), 16)]
    return max(data.find(piece) for piece in pieces) + 16


@pytest.mark.parametrize("beams", [360, 3200])  # several rows to an SQLite page, and the reverse
@pytest.mark.parametrize("kind", BAGS)
def test_a_truncated_bag(tmp_path, kind, beams):
    some = noisy(10, beams)
    path = BAGS[kind](tmp_path / "bag", some)
    ends = [end_of(scan, path.read_bytes()) for scan in some]
    by_stamp = {scan.stamp: scan for scan in some}
    for left, found, complaint in cuts(path):
        stamps = [scan.stamp for scan in found]
        whole = {scan.stamp for scan, end in zip(some, ends, strict=True) if end + 32 <= len(left)}
        assert whole <= set(stamps)
        assert_same(found, [by_stamp[stamp] for stamp in sorted(set(stamps))])
        assert "truncated" in complaint or len(left) < 16


def test_rows_that_sqlite_can_no_longer_reach(tmp_path):
    some = noisy(1500, 360)  # enough for the table to need a second level of inner pages
    path = BAGS["sqlite3"](tmp_path / "bag", some)
    data = path.read_bytes()
    path.write_bytes(data[: (end_of(some[299], data) // 4096 + 1) * 4096])
    found, complaint = read(path)
    assert_same(found[:300], some[:300])
    assert "truncated" in complaint


@pytest.mark.parametrize("kind", COMPRESSED_BAGS)
def test_a_truncated_compressed_bag(tmp_path, kind):
    some = noisy(60, 3200)
    path = COMPRESSED_BAGS[kind](tmp_path / "bag", some)
    size = path.stat().st_size
    for left, found, complaint in cuts(path, 8):
        assert_same(found, some[: len(found)])
        # A compressor's block, 128 kB at most here, is lost whole.
        assert len(found) >= len(some) * (len(left) - 150_000) / size
        assert "truncated" in complaint or len(left) < 16


@pytest.mark.parametrize("compression", [None, "LZ4"])
def test_a_ros1_bag_whose_recorder_was_killed(tmp_path, compression):
    some = noisy(5, 360)
    path = write_ros1(tmp_path / "run.bag.active", some, compression, chunk_size=10**6)
    data = bytearray(path.read_bytes())
    # Such a bag has no index, and its open chunk does not know its size.
    struct.pack_into("<Q", data, data.index(b"index_pos=") + 10, 0)
    chunk = data.index(b"op=\x05") - 8
    size_at = chunk + 4 + struct.unpack_from("<I", data, chunk)[0]
    end = size_at + 4 + struct.unpack_from("<I", data, size_at)[0]
    struct.pack_into("<I", data, size_at, 0)
    struct.pack_into("<I", data, data.index(b"size=", chunk) + 5, 0)
    path.write_bytes(data[:end])
    found, complaint = read(path)
    assert_same(found, some)
    assert "truncated" in complaint


@pytest.mark.parametrize("kind", BAGS | COMPRESSED_BAGS)
def test_flipped_bytes_raise_nothing_but_our_own_error(tmp_path, kind):
    path = (BAGS | COMPRESSED_BAGS)[kind](tmp_path / "bag", noisy(6, 8))
    data = np.frombuffer(path.read_bytes(), np.uint8)
    rng = np.random.default_rng(0)
    intact = 0
    for _ in range(40):
        flipped = data.copy()
        flipped[rng.choice(np.flatnonzero((data != 0) & (data != ord(" "))))] ^= 0xFF
        path.write_bytes(flipped.tobytes())
        with suppress(RecordingError):
            found, damage = read(path)
            intact += len(found) == 6 and not damage
    assert intact < 40


def written(tmp_path, data, is_zipped):
    path = tmp_path / "recording"
    path.write_bytes(gzip.compress(data) if is_zipped else data)
    return path


def unzipped(data):
    return zlib.decompressobj(wbits=31).decompress(data)


@pytest.mark.parametrize("is_zipped", [False, True])
def test_a_truncated_carmen_log(tmp_path, is_zipped):
    log = "".join(carmen_lines(scans(8, "sick_361"))).encode()
    path = written(tmp_path, log, is_zipped)
    everything, _ = read(path)
    for left, found, complaint in cuts(path):
        text = unzipped(left) if is_zipped else left
        whole = [line for line in text.splitlines() if b"FLASER" in line and b"robot 1" in line]
        if is_zipped and whole and text.endswith(whole[-1]):
            whole.pop()  # the line might have gone on
        assert [s.ranges.tobytes() for s in found] == [
            s.ranges.tobytes() for s in everything[: len(whole)]
        ]
        assert complaint or (not is_zipped and b"robot 1" in text.splitlines()[-1])


@pytest.mark.parametrize("is_zipped", [False, True])
def test_a_truncated_capture(tmp_path, is_zipped):
    turns = list(capture_turns(scans(8)))
    for left, found, complaint in cuts(written(tmp_path, b"".join(turns), is_zipped)):
        size = len(unzipped(left) if is_zipped else left)
        assert size // len(turns[0]) <= len(found) <= (size + 21) // len(turns[0])
        if found:  # a plain capture ends wherever it was stopped, so that is no fault
            assert bool(complaint) == is_zipped


def test_a_truncated_gzipped_table(tmp_path):
    table = "".join(table_lines(scans(6))).encode()
    for left, found, complaint in cuts(written(tmp_path, table, True), 20):
        rows = unzipped(left).count(b"\n") - 1
        assert len(found) == max(rows - 1, 0) // 360  # a scan is whole once the next has begun
        assert all(len(scan.ranges) == 360 for scan in found)
        assert complaint


@pytest.mark.parametrize(("missing", "whole"), [(1, 3), (7, 2), (100, 2)])
def test_a_table_that_ends_in_the_middle_of_a_row(tmp_path, missing, whole):
    table = "".join(table_lines(scans(3))).encode()[:-missing]
    table = table if missing == 1 else table[: table.rindex(b"\n") + 5]
    found, complaint = read(written(tmp_path, table, False))
    assert [len(scan.ranges) for scan in found] == [360] * whole
    assert ("truncated in line" in complaint) == (whole < 3)
