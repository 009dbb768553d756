"""Damage in the middle of a bag costs only the chunk that it is in, and is reported."""

import bz2
import gzip
import re
import struct
import tracemalloc
from itertools import pairwise

import pytest
from mcap.reader import make_reader
from mcap.writer import IndexType
from rosbags import rosbag1

from angular_segmentation.recordings import RecordingError
from angular_segmentation.recordings.streams import zstd
from testbed import bags
from testbed.samples import assert_same, change, noisy, read, storage_file, write_ros1, write_ros2

SCANS = noisy(20, 360)
CHUNK_SIZE = 5000  # four scans
STAMPS = [scan.stamp + 7 for scan in SCANS]


def spoil(path, position, replacement):
    data = bytearray(path.read_bytes())
    if isinstance(replacement, int):
        replacement = bytes([data[position] ^ replacement])
    data[position : position + len(replacement)] = replacement
    path.write_bytes(data)


def assert_costs_at_most(path, first, last, some=SCANS):
    """The scans that were received from `first` to `last`."""
    found, damage = read(path)
    kept = {scan.stamp for scan in found}
    assert_same(found, [s for s in some if s.stamp in kept or not first <= s.stamp + 7 <= last])
    assert damage


def write_mcap(tmp_path, **options):
    options = {"chunk_size": CHUNK_SIZE} | options
    return bags.write(tmp_path / "a.mcap", "mcap", bags.scan_records(SCANS), **options)


def mcap_chunks(path):
    with path.open("rb") as file:
        return make_reader(file).get_summary().chunk_indexes


# Where in a chunk, and the bits to flip or the bytes to write.
MCAP_DAMAGE = {
    "opcode": (0, 0x80),
    "opcode of a message": (0, b"\x05"),
    "length, a little": (1, 0x10),
    "length, past the next chunk": (2, 0x40),
    "length, beyond the file": (8, 0x7F),
    "size": (25, 1),
    "size, huge": (31, 0x7F),
    "checksum": (33, 1),
    "length of the compression": (40, 0x7F),
    "compression": (42, 0xFF),
    "length of the data": (46, 1),
    "data": (1000, 0xFF),
    "all of its start": (0, bytes(200)),
}


@pytest.mark.parametrize("compression", ["ZSTD", "LZ4", "NONE"])
@pytest.mark.parametrize("has_index", [True, False])
@pytest.mark.parametrize("number", [0, 2, -1])
def test_mcap(tmp_path, compression, has_index, number):
    chunk = mcap_chunks(write_mcap(tmp_path, compression=compression))[number]
    bare = {"use_statistics": False, "repeat_channels": False, "repeat_schemas": False}
    options = {} if has_index else {"index_types": IndexType.MESSAGE, **bare}
    for offset, replacement in MCAP_DAMAGE.values():
        path = write_mcap(tmp_path, compression=compression, **options)
        spoil(path, chunk.chunk_start_offset + offset, replacement)
        assert_costs_at_most(path, chunk.message_start_time, chunk.message_end_time)


@pytest.mark.parametrize("compression", ["ZSTD", "NONE"])
def test_mcap_with_no_checksums_and_a_stretch_of_zeros(tmp_path, compression):
    path = write_mcap(tmp_path, compression=compression, enable_crcs=False)
    chunk = mcap_chunks(path)[2]
    spoil(path, chunk.chunk_start_offset + 53, bytes(2000))
    assert_costs_at_most(path, chunk.message_start_time, chunk.message_end_time)


def test_one_garbled_scan_condemns_a_compressed_chunk_with_no_checksum(tmp_path):
    path = write_mcap(tmp_path, compression="LZ4", enable_crcs=False)
    chunk = mcap_chunks(path)[2]
    spoil(path, path.read_bytes().index(b"laser", chunk.chunk_start_offset), b"\xff")
    lost = range(chunk.message_start_time - 7, chunk.message_end_time)
    assert_same(read(path)[0], [scan for scan in SCANS if scan.stamp not in lost])


def test_mcap_with_bytes_missing_and_its_end_too(tmp_path):
    path = write_mcap(tmp_path)
    data, chunk = path.read_bytes(), mcap_chunks(path)[1]
    at = chunk.chunk_start_offset + 500
    path.write_bytes(data[:at] + data[at + 3000 : -100])
    assert_costs_at_most(path, chunk.message_start_time, chunk.message_end_time)


def test_mcap_with_a_spoilt_index_loses_nothing(tmp_path):
    path = write_mcap(tmp_path)
    offset = struct.pack("<Q", mcap_chunks(path)[2].chunk_start_offset)
    spoil(path, path.read_bytes().rindex(offset), 0xFF)
    assert_costs_at_most(path, 0, 0)
    spoil(path, path.stat().st_size - 27, 0xFF)
    assert_costs_at_most(path, 0, 0)


def test_mcap_with_no_chunks(tmp_path):
    path = write_mcap(tmp_path, use_chunking=False)
    assert read(path)[1] == ""
    spoil(path, path.read_bytes().index(struct.pack("<Q", STAMPS[7])) - 10, 0xFF)
    assert_costs_at_most(path, STAMPS[7], STAMPS[7])


def test_mcap_with_no_summary_and_a_message_on_no_channel(tmp_path):
    path = write_mcap(tmp_path, use_chunking=False, use_statistics=False)
    spoil(path, path.read_bytes().index(struct.pack("<Q", STAMPS[7])) - 6, 0x40)
    assert_costs_at_most(path, STAMPS[7], STAMPS[7])


# From the start of a chunk, or of one of its fields.
ROS1_DAMAGE = [
    (b"", 0, 1),
    (b"", 3, 0x7F),
    (b"", 0, bytes(200)),
    (b"op=", 3, 1),
    (b"compression=", 12, 0xFF),
    (b"size=", 5, 1),
    (b"size=", 8, 0x7F),
    (b"size=", 9, 1),  # the length of the data follows
    (b"size=", 10, 0x20),
    (b"size=", 12, 0x7F),
    (b"size=", 9, bytes(4)),
    (b"size=", 13, b"\xff" * 3000),
]


@pytest.mark.parametrize("compression", [None, "BZ2", "LZ4"])
@pytest.mark.parametrize("has_index", [True, False])
@pytest.mark.parametrize("number", [0, 2])
def test_ros1(tmp_path, compression, has_index, number):
    path = write_ros1(tmp_path / "a.bag", SCANS, compression)
    with rosbag1.Reader(path) as reader:
        chunk = reader.chunk_infos[number]
    data = path.read_bytes()
    if not has_index:
        data = data[: struct.unpack_from("<Q", data, data.index(b"index_pos=") + 10)[0]]
    for field, offset, replacement in ROS1_DAMAGE:
        path.write_bytes(data)
        spoil(path, data.index(field, chunk.pos) + offset, replacement)
        assert_costs_at_most(path, chunk.start_time, chunk.end_time)


@pytest.mark.parametrize("field", [b"chunk_count=", b"conn_count=", b"index_pos=", b"chunk_pos="])
def test_ros1_with_a_spoilt_index_loses_nothing(tmp_path, field):
    path = write_ros1(tmp_path / "a.bag", SCANS, "LZ4")
    data = path.read_bytes()
    at = data.index(field) + len(field)
    spoil(path, at, bytes([data[at] - 1]))
    assert_costs_at_most(path, 0, 0)


@pytest.mark.parametrize(  # several rows to a page, and the reverse
    ("beams", "damage"),
    [(360, (0, b"\xff" * 4096)), (360, (4, b"\x01")), (3200, (0, bytes(4096)))],
)
def test_any_page_of_sqlite(tmp_path, beams, damage):
    some = noisy(12 if beams == 360 else 8, beams)
    path = storage_file(write_ros2(tmp_path / "bag", some))
    data, reported = path.read_bytes(), 0
    for start in range(4096, len(data), 4096):
        page = data[start : start + 4096]
        path.write_bytes(data)
        spoil(path, start + damage[0], damage[1])
        found, complaint = read(path)
        stamps = [scan.stamp for scan in found]
        assert stamps == sorted(set(stamps))
        for scan in some:
            ranges = scan.ranges.tobytes()
            if not any(ranges[at : at + 16] in page for at in range(0, len(ranges), 16)):
                assert_same([found[stamps.index(scan.stamp)]], [scan])
        assert complaint or len(found) == len(some)
        reported += bool(complaint)
    assert reported >= 3


def test_a_complaint_that_quotes_the_file_is_one_short_line(tmp_path):
    path = storage_file(write_ros2(tmp_path / "bag", SCANS))
    spoil(path, path.read_bytes().index(b"CREATE TABLE topics") + 13, b"'")
    assert_costs_at_most(path, 0, 0)
    assert re.fullmatch(r".*malformed database schema.{,200}", read(path)[1])


def test_a_spoilt_part_of_a_split_bag(tmp_path):
    for part in range(4):
        records = bags.scan_records(SCANS[5 * part : 5 * part + 5])
        bags.write(tmp_path / f"run_{part}.mcap", "mcap", records, chunk_size=1000)
    spoil(tmp_path / "run_1.mcap", 0, bytes(1000))
    assert_costs_at_most(tmp_path, STAMPS[5], STAMPS[5])
    assert "run_1.mcap" in read(tmp_path)[1]


@pytest.mark.parametrize("compress", [gzip.compress, zstd.compress])
def test_a_file_compressed_in_frames_loses_the_chunks_of_one(tmp_path, compress):
    path = write_mcap(tmp_path, compression="NONE")
    data, chunks = path.read_bytes(), mcap_chunks(path)
    cuts = [0, *(chunk.chunk_start_offset + 100 for chunk in chunks), len(data)]
    frames = [compress(data[start:end]) for start, end in pairwise(cuts)]
    frames[2] = frames[2][:4] + b"\xff" * 50 + frames[2][54:]
    path.write_bytes(b"".join(frames))
    assert_costs_at_most(path, chunks[1].message_start_time, chunks[2].message_end_time)


class TestHostileLengths:
    @pytest.fixture(autouse=True)
    def little_memory(self):
        tracemalloc.start()
        yield
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 40e6

    @pytest.mark.parametrize("claimed", [1000, 1 << 40])
    def test_a_chunk_that_unpacks_to_ten_gigabytes(self, tmp_path, claimed):
        path = write_mcap(tmp_path)
        bomb = zstd.compress(bytes(1 << 20)) * 10_000
        body = struct.pack("<QQQII4sQ", 0, 0, claimed, 0, 4, b"zstd", len(bomb)) + bomb
        data, at = path.read_bytes(), mcap_chunks(path)[2].chunk_start_offset
        path.write_bytes(data[:at] + struct.pack("<BQ", 6, len(body)) + body + data[at:])
        assert_costs_at_most(path, 0, 0)

    def test_the_same_in_ros1(self, tmp_path):
        path = write_ros1(tmp_path / "a.bag", SCANS, "BZ2")
        data, bomb = path.read_bytes(), bz2.compress(bytes(1 << 20)) * 100
        at = [match.start() for match in re.finditer(b"BZh9", data)][2]
        (size,) = struct.unpack_from("<I", data, at - 4)
        spoil(path, at, bomb[:size])
        assert len(read(path)[0]) >= len(SCANS) - 4

    def test_a_scan_that_claims_four_billion_beams(self, tmp_path):
        path = write_mcap(tmp_path, compression="NONE", enable_crcs=False)
        spoil(path, path.read_bytes().index(SCANS[3].ranges.tobytes()) - 4, b"\xff" * 4)
        assert_costs_at_most(path, STAMPS[3], STAMPS[3])

    def test_a_database_whose_messages_never_end(self, tmp_path):
        path = storage_file(write_ros2(tmp_path / "bag", []))
        change(path, "DROP TABLE messages")
        endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n)"
        change(path, f"CREATE VIEW messages AS {endless} SELECT i topic_id, i timestamp FROM n")
        with pytest.raises(RecordingError, match="lacks the tables of a bag"):
            read(path)
