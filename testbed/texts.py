"""Writes scans in each text form, as the tool or logger of that name does."""

import json
import math
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from angular_segmentation.recordings import RecordedScan

FIELDS = (
    *("angle_min", "angle_max", "angle_increment", "time_increment", "scan_time"),
    *("range_min", "range_max"),
)
RPLIDAR = "--angle-unit deg --length-unit mm --clockwise"
MATRIX = "--angle-min -180 --angle-increment {step} --angle-unit deg --length-unit m"
WALLS = np.array([3, -2, 1.5j, -2.5j])  # the foot of each wall's normal; a mirror image differs


def room(count=2, beams=144):
    """Scans of a full turn in the room of WALLS, with one beam that has no return."""
    step = math.tau / beams
    rays = np.exp(1j * (-math.pi + step * np.arange(beams)))
    with np.errstate(divide="ignore"):
        reach = np.abs(WALLS) ** 2 / (rays[:, None] * WALLS.conj()).real
    ranges = np.where(reach > 0, reach, np.inf).min(axis=1).round(3).astype(np.float32)
    ranges[beams * 5 // 18] = np.inf
    fields = (ranges, -math.pi, step, 0.12, 8.0, 0.0, 0.1, np.full(beams, 47, np.float32))
    return [RecordedScan(10**11 + 10**8 * index + 5, "front", *fields) for index in range(count)]


def _numbers(values, separator=", "):
    return separator.join(map(str, np.round(values.astype(float), 4).tolist()))


def _fields(scan):
    return {name: float(getattr(scan, name)) for name in FIELDS}


def _stamp(scan):
    return divmod(scan.stamp, 10**9)


def _message(scan):
    sec, nanosec = _stamp(scan)
    header = {"stamp": {"sec": sec, "nanosec": nanosec}, "frame_id": scan.frame_id}
    ranges = [r if math.isfinite(r) else None for r in np.round(scan.ranges.astype(float), 4)]
    return {"header": header, **_fields(scan), "ranges": ranges, "intensities": []}


def _clockwise(scan):
    """Degrees and millimetres, as an RPLIDAR gives them."""
    bearings = scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges))
    degrees = np.round(-np.degrees(bearings), 3) % 360
    millimetres = np.round(np.nan_to_num(scan.ranges.astype(float), posinf=0) * 1000)
    return sorted(zip(degrees.round(3).tolist(), millimetres.tolist(), strict=True))


def _numbered(scan, pattern):
    names = (("ranges", scan.ranges), ("intensities", scan.intensities))
    return [pattern.format(name, i) for name, values in names for i in range(len(values))]


def _row(scan, *first):
    cells = [*first, scan.frame_id, *_fields(scan).values()]
    arrays = _numbers(scan.ranges, ","), _numbers(scan.intensities, ",")
    return ",".join(map(str, [*cells, *arrays])) + "\n"


def bagpy(scans):
    for index, scan in enumerate(scans):
        if not index:
            first = "Time,header.seq,header.stamp.secs,header.stamp.nsecs,header.frame_id"
            yield ",".join([first, *FIELDS, *_numbered(scan, "{}_{}")]) + "\n"
        yield _row(scan, scan.stamp / 1e9 + 0.01, index, *_stamp(scan)).replace(",\n", "\n")


def rostopic_csv(scans):
    for index, scan in enumerate(scans):
        if not index:
            names = ["header.seq", "header.stamp", "header.frame_id", *FIELDS]
            yield ",field.".join(["%time", *names, *_numbered(scan, "{}{}")]) + "\n"
        yield _row(scan, scan.stamp + 999, index, scan.stamp).replace(",\n", "\n")


def ros2_csv(scans):
    return (_row(scan, *_stamp(scan)) for scan in scans)


def cells(scans):
    yield ",".join(["rosbagTimestamp,header,seq,stamp,secs,nsecs,frame_id", *FIELDS])
    yield ",ranges,intensities\n"
    for index, scan in enumerate(scans):
        first = [scan.stamp + 999, "", index, "", *_stamp(scan), f'"""{scan.frame_id}"""']
        lists = (f'"[{_numbers(values)}]"' for values in (scan.ranges, scan.intensities))
        yield ",".join(map(str, [*first, *_fields(scan).values(), *lists])) + "\n"


def ros2_echo(scans):
    for scan in scans:
        yield "header:\n  stamp:\n    sec: {}\n    nanosec: {}\n".format(*_stamp(scan))
        yield f"  frame_id: {scan.frame_id}\n"
        yield "".join(f"{name}: {value}\n" for name, value in _fields(scan).items())
        items = _numbers(scan.ranges, "\n- ").replace("inf", ".inf").replace("nan", ".nan")
        yield f"ranges:\n- {items}\nintensities: []\n---\n"


def rostopic_echo(scans):
    for scan in scans:
        yield "header: \n  seq: 1\n  stamp: \n    secs: {}\n    nsecs: {:9}\n".format(*_stamp(scan))
        yield f'  frame_id: "{scan.frame_id}"\n'
        yield "".join(f"{name}: {value}\n" for name, value in _fields(scan).items())
        yield f"ranges: [{_numbers(scan.ranges)}]\n"
        yield f"intensities: [{_numbers(scan.intensities)}]\n---\n"


def json_list(scans):
    """On a single line."""
    yield '{"scans": ['
    yield from (", " * bool(i) + json.dumps(_message(scan)) for i, scan in enumerate(scans))
    yield "]}"


def rosbridge(scans):
    for scan in scans:
        yield json.dumps({"op": "publish", "topic": "/scan", "msg": _message(scan)}) + "\n"


def printed(scans):
    for scan in scans:
        time = "builtin_interfaces.msg.Time(sec={}, nanosec={})".format(*_stamp(scan))
        header = f"std_msgs.msg.Header(stamp={time}, frame_id='{scan.frame_id}')"
        fields = "".join(f"{name}={value}, " for name, value in _fields(scan).items())
        lists = f"ranges=[{_numbers(scan.ranges)}], intensities=[]"
        yield f"sensor_msgs.msg.LaserScan(header={header}, {fields}{lists})\n"


def matrix(scans):
    return (_numbers(scan.ranges, ",") + "\n" for scan in scans)


def lists(scans):
    """`ros2 topic echo --field ranges`"""
    return (f"array('f', [{_numbers(scan.ranges)}])\n---\n" for scan in scans)


def ultra_simple(scans):
    yield "Ultra simple LIDAR data grabber.\nFirmware Ver: 1.29\nHardware Rev: 7\n"
    for scan in scans:
        lines = (f"   theta: {a:.2f} Dist: {r:08.2f} Q: 47 \n" for a, r in _clockwise(scan))
        yield "S" + "".join(lines)[1:]


def frame_grabber(scans):
    for scan in scans:
        readings = _clockwise(scan)
        yield f"#RPLIDAR SCAN DATA\n#COUNT={len(readings)}\n#Angule\tDistance\tQuality\n"
        yield "".join(f"{a:.4f} {r:.1f} 47\n" for a, r in readings[-3:] + readings[:-3])


def tuples(scans):
    return (f"{[(15, a, r) for a, r in _clockwise(scan) if r]}\n" for scan in scans)


def logger(scans):
    yield "quality,angle,distance\n"
    yield from ("".join(f"15,{a},{r}\n" for a, r in _clockwise(scan)) for scan in scans)


def xy(scans):
    yield "x (m),y (m)\n"
    for scan in scans:
        yield "".join(f"{x:.3f},{y:.3f}\n" for x, y in scan.geometry().points().tolist())


def rawlaser(scans):
    for scan in scans:
        ranges = _numbers(np.nan_to_num(scan.ranges, nan=0, posinf=scan.range_max), " ")
        view = f"{scan.angle_min} {scan.angle_max - scan.angle_min} {scan.angle_increment}"
        ending = "{}.{:09} robot 0.5".format(*_stamp(scan))
        yield f"RAWLASER1 0 {view} {scan.range_max} 0.01 0 {len(scan.ranges)} {ranges} 0 {ending}\n"


class Form(NamedTuple):
    write: Callable[[Iterable[RecordedScan]], Iterator[str]]
    needs: str = ""

    def options(self, beams=144):
        return self.needs.format(step=360 / beams).split()

    def text(self, scans):
        return "".join(self.write(scans))


MESSAGE_FORMS = {
    write.__name__: Form(write)
    for write in (
        *(bagpy, rostopic_csv, ros2_csv, cells, ros2_echo, rostopic_echo),
        *(json_list, rosbridge, printed),
    )
}
FORMS = MESSAGE_FORMS | {
    "matrix": Form(matrix, MATRIX),
    "lists": Form(lists, MATRIX),
    "ultra_simple": Form(ultra_simple),
    "frame_grabber": Form(frame_grabber),
    "tuples": Form(tuples, f"--columns quality,angle,range {RPLIDAR}"),
    "logger": Form(logger, RPLIDAR),
    "xy": Form(xy),
    "rawlaser": Form(rawlaser),
}
SPLINTERS = (
    *'[](){}",;:#-\n\t \0.=&*!e',
    *("", "---\n", "...", "nan", "inf", "1e999", "-1e308", "9" * 30, "ranges", "\u0663", "\u00b2"),
)
EXTREMES = ("0", "-1", "nan", "inf", "-inf", "1e308", "-1e308", "1e-320", "9" * 25, "", "null")


def mutated(text, rng):
    """The text with a few stretches replaced, mostly by what means something to a parser."""
    for _ in range(rng.integers(1, 5)):
        at = rng.integers(min(len(text), rng.choice([200, len(text)])) + 1)
        if rng.random() < 0.4:
            extreme = EXTREMES[rng.integers(len(EXTREMES))]
            text = text[:at] + re.sub(r"-?[\d.]+", extreme, text[at:], count=rng.choice([1, 2, 99]))
            continue
        other = rng.integers(len(text) + 1)
        new = (
            text[other : other + 40]
            if rng.random() < 0.2
            else SPLINTERS[rng.integers(len(SPLINTERS))]
        )
        text = text[:at] + new + text[at + rng.choice([0, 0, 1, 1, 3, 8, 100, 1000]) :]
    return text
