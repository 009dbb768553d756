"""The XV-11's wire formats. All words are 16-bit little-endian.

A reading is two words: the distance in millimetres with two flags, then the signal strength.
Firmware 2.4 and 2.6 send a turn as 90 packets with checksums, and 2.1 as one frame without.
"""

import struct

BAUD = 115200
LINE_RATE = BAUD / 10  # Bytes a second, with a start and a stop bit.

BEAMS = 360
RANGE_MIN = 0.15  # Metres.
RANGE_MAX = 6.0

READING_SIZE = 4
DISTANCE_MASK = 0x3FFF
WEAK = 0x4000
INVALID = 0x8000  # The low byte is then an error code, not a distance.

PACKET_START = 0xFA
FIRST_INDEX = 0xA0
PACKETS = 90
PACKET_BEAMS = BEAMS // PACKETS
PACKET_SIZE = 22
SPEED_STEPS_PER_RPM = 64

FRAME_HEADER = b"\x5a\xa5\x00\xc0"
FRAME_SIZE = len(FRAME_HEADER) + 2 + BEAMS * READING_SIZE
FRAME_TICK = 1e-8  # A frame's speed word is the time between readings, in ticks of this many s.

MIN_RPM = 180.0  # Below this the sensor stops measuring.
MAX_RPM = 349.0  # Above this the link cannot carry the packets.

_CHECKED_WORDS = struct.Struct("<10H")


def checksum(packet: bytes) -> bytes:
    """Return the two bytes that follow the first twenty of a packet."""
    total = 0
    for word in _CHECKED_WORDS.unpack_from(packet):
        total = 2 * total + word
    return (((total & 0x7FFF) + (total >> 15)) & 0x7FFF).to_bytes(2, "little")


def encode_packet(index: int, rpm: float, readings: bytes) -> bytes:
    """Return packet `index` (0 to 89) of a turn, holding four readings."""
    speed = round(rpm * SPEED_STEPS_PER_RPM)
    body = struct.pack("<BBH", PACKET_START, FIRST_INDEX + index, speed) + readings
    return body + checksum(body)


def encode_frame(rpm: float, readings: bytes) -> bytes:
    """Return a whole turn as firmware 2.1 sends it."""
    ticks = round(60 / (rpm * BEAMS * FRAME_TICK))
    return FRAME_HEADER + struct.pack("<H", ticks & 0xFFFF) + readings


def packet_rpm(packet: bytes) -> float:
    """Return the speed that a packet reports."""
    return int.from_bytes(packet[2:4], "little") / SPEED_STEPS_PER_RPM


def frame_rpm(frame: bytes) -> float:
    """Return the speed that a frame reports."""
    ticks = int.from_bytes(frame[4:6], "little")
    # The word is full at 254 rpm. A turn too short for the link to carry has overflowed it.
    if ticks * FRAME_TICK * BEAMS < FRAME_SIZE / LINE_RATE:
        ticks += 0x10000
    return 60 / (ticks * FRAME_TICK * BEAMS)
