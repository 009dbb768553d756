"""Text that is built to use up time or memory, and what fuzzing found."""

import gzip
import os
import resource
import struct
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest

from angular_segmentation.recordings import RecordingError, TableOptions, open_recording
from testbed.texts import FORMS, mutated, room

MEMORY = 1 << 29  # bytes of heap
ECHO = "header:\n  frame_id: a\nangle_min: 0\nangle_increment: 0.1\n"
JSON = '{"angle_min": 0, "angle_increment": 0.1, "ranges": [1, '
PCD = "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 {}\nPOINTS {}\nDATA {}\n"
LAUGHS = "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(30))
ENDLESS = 1 << 30  # characters
# The start of each file, what it then repeats without end, and the cause that is named.
HOSTILE = {
    "deep YAML": (ECHO + "ranges: [1]\nx: " + "[" * 100_000 + "\n---\n", "", "nest"),
    "deep JSON": (JSON + "[" * 100_000, "", "nested"),
    "deep objects": ('{"ranges": [1], "a": ', '{"a": ', "nested"),
    "brackets": ("", "[", "no scans"),
    "aliases": (f"a0: &a0 [1]\n{LAUGHS}{ECHO}ranges: *a30\n---\n", "", "alias"),
    "tags": (ECHO + "ranges: !!python/object/apply:os.mkdir [made]\n---\n", "", "tag"),
    "letters": ("", "a", "no scans"),
    "digits": ("", "1", "no scans"),
    "spaces": ("x", " ", "no scans"),
    "quotes": ("", ',"', "no scans"),
    "headers": ("", "angle,range\n", "no rows of numbers"),
    "a matrix": ("", "1.5,", "longer than"),
    "a list": ("[", "1.5, ", "no whole scan"),
    "a table": ("angle_deg,range_m\n0,1\n1,", "1", "longer than"),
    "an echo": (ECHO + "ranges:\n", "- 1.5\n", "no whole scan"),
    "JSON": (JSON, "1.5,", "longer than"),
    "a JSON string": (JSON + '2], "a": "', "a", "longer than"),
    "a printed scan": ("angle_min=0, angle_increment=1, ranges=[", "1.5, ", "no whole scan"),
    "a row": ("angle_min,angle_increment,ranges\n0,1,", "1.5,", "longer than"),
    "CARMEN": ("FLASER 1000000000 ", "1.5 ", "longer than"),
    "a billion readings": ("#RPLIDAR SCAN DATA\n#COUNT=999999999\n0 1 1\n", "", "truncated"),
    "a billion points": (PCD.format(1, 10**9, "binary"), "\0", "claims 1,000,000,000"),
    "a billion numbers": (PCD.format(10**9, 1, "binary"), "", "1 to 1024 numbers"),
    "a million points": (PCD.format(1, 10**6, "ascii") + "1 1 0\n", "", "truncated"),
    "a billion bytes": (
        PCD.format(1, 1, "binary_compressed") + struct.pack("<II", 1, 1 << 30).decode() + "a",
        "",
        "not of the size",
    ),
}
READ_ALL = """
import sys
from angular_segmentation.recordings import RecordingError, open_recording
for path in sys.argv[1:]:
    try:
        print(f"{sum(1 for _ in open_recording(path))} scans were read")
    except RecordingError as error:
        print(repr(str(error)))
"""


def test_hostile_text_is_refused_under_a_cap_on_memory_and_processor_time(tmp_path):
    for name, (start, piece, _) in HOSTILE.items():
        block = (piece * ((1 << 20) // max(len(piece), 1))).encode()
        endless = gzip.compress(block) * (ENDLESS // len(block)) if block else b""
        (tmp_path / name).write_bytes(gzip.compress(start.encode()) + endless)

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
        resource.setrlimit(resource.RLIMIT_CPU, (120, 120))

    command = [sys.executable, "-c", READ_ALL, *HOSTILE]
    one_thread = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}  # each reserves memory
    done = subprocess.run(
        command, cwd=tmp_path, env=one_thread, preexec_fn=cap, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    said = zip(HOSTILE.items(), done.stdout.splitlines(), strict=True)
    assert not [line for (_, (_, _, cause)), line in said if cause not in line]
    assert not (tmp_path / "made").exists()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FORMS)
def test_a_mutated_file_is_read_or_refused(tmp_path, name):
    rng, text = np.random.default_rng(0), FORMS[name].text(room(2, 48))
    options = TableOptions((), "deg", "m", angle_min=0, angle_increment=7.5)
    for _ in range(8):
        (tmp_path / "file").write_text(mutated(text, rng), "utf-8")
        with suppress(RecordingError):
            assert all(scan.stamp >= 0 for scan in open_recording(tmp_path / "file", table=options))
