"""Every real recording goes through both commands."""

import pytest
from PIL import Image

RECORDINGS = {
    "xv11/fw24_box_then_spin_down.bin": 121,  # 120 at speed, and one as the rotor slows
    "xv11/fw21_21_turns.bin": 21,
    "bags/lds02": 351,
    "bags/lds02_no_metadata": 689,
    "bags/lds01.bag": 197,
    "bags/sick_lms1xx.bag": 89,
    "bags/hokuyo_urg.bag": 360,
    "bags/hokuyo_three_topics.bag --topic /left_scan": 435,
    "bags/hokuyo_three_topics.bag --topic /right_scan": 434,
    "bags/hokuyo_three_topics.bag --topic /rear_scan": 435,
    "carmen/intel.log.gz": 910,
}


@pytest.mark.parametrize(("recording", "count"), RECORDINGS.items())
def test_extract_and_plot(tool, data, recording, count):
    name, *options = recording.split()
    records = tool("extract", data / name, *options).records
    assert len(records) == count
    assert sum(bool(record["lines"]) for record in records) > count / 2
    assert tool("plot", data / name, *options, "-o", "out.png") == (0, "", "")
    with Image.open("out.png") as picture:
        assert min(picture.size) > 500
