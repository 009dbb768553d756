"""Turns the bytes of either firmware into whole turns of the rotor."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from . import protocol
from .banner import Banner
from .framing import Block, Framer
from .protocol import BEAMS, FRAME_SIZE, PACKET_BEAMS, PACKET_SIZE, PACKETS, READING_SIZE

_TURN_SIZE = PACKETS * PACKET_SIZE
_PACKET_READINGS = PACKET_BEAMS * READING_SIZE
_MISSING_READING = protocol.INVALID.to_bytes(READING_SIZE, "little")


@dataclass(frozen=True, eq=False)
class Turn:
    """One turn of 360 beams. Beam `i` points `i` degrees counter-clockwise."""

    ranges: NDArray[np.float32]
    """Metres; NaN where the reading was flagged invalid or never arrived."""
    intensities: NDArray[np.float32]
    """Signal strength; 0 where the range is NaN."""
    weak: NDArray[np.bool_]
    """Where the sensor flagged the signal as weaker than it expected."""
    rpm: float
    offset: int
    """Position in the stream of the first byte that was used."""
    delay: float
    """Seconds from beam 0 until the sensor sent that byte."""
    size: int
    """How many bytes a whole turn takes in this format."""

    @property
    def period(self) -> float:
        """Seconds that the turn took."""
        return 60 / self.rpm


class Decoder:
    """Decodes a stream fed in chunks of any size, in bounded memory."""

    def __init__(self) -> None:
        self.banner = Banner()
        self.blocks = 0
        """How many intact packets and frames there have been."""
        self.rpm = 0.0
        """The speed in the latest of them, even if it is too low to give turns."""
        self.format = ""
        """The firmware versions that send that format."""
        self._framer = Framer()
        self._packets: list[Block] = []
        self._stream_start = 0

    @property
    def position(self) -> int:
        """How many bytes have been fed."""
        return self._framer.position

    @property
    def checksum_failures(self) -> int:
        """How many packets failed their checksum, or frames had the wrong length."""
        return self._framer.failures

    def feed(self, data: bytes) -> list[Turn]:
        """Return the turns that `data` completes."""
        self.banner.feed(data)
        turns = self._assemble(self._framer.feed(data))
        # If only noise follows, do not keep a turn until it is stale. This waits long enough
        # that no packet still in the framer can belong to it.
        if self._packets and self.position - _origin(self._packets[-1]) > 3 * _TURN_SIZE:
            turns += self._close_turn()
        return turns

    def finish(self) -> list[Turn]:
        """End the stream and return its last turn, if whole. Later bytes begin a new stream."""
        turns = self._assemble(self._framer.finish())
        if self._packets and self.position - _origin(self._packets[-1]) > _TURN_SIZE - PACKET_SIZE:
            turns += self._close_turn()
        self._packets = []
        self._stream_start = self.position
        return turns

    def _assemble(self, blocks: list[Block]) -> list[Turn]:
        turns = []
        self.blocks += len(blocks)
        for block in blocks:
            if len(block.data) == FRAME_SIZE:
                self.format, self.rpm = "2.1", protocol.frame_rpm(block.data)
                turns += self._close_turn()
                readings = block.data[-BEAMS * READING_SIZE :]
                turns.append(_turn(readings, self.rpm, block.offset, 0, FRAME_SIZE))
                continue
            self.format, self.rpm = "2.4 or 2.6", protocol.packet_rpm(block.data)
            if self._packets and not _same_turn(self._packets[-1], block):
                turns += self._close_turn()
            self._packets.append(block)
            if _index(block) == PACKETS - 1:
                turns += self._close_turn()
        return turns

    def _close_turn(self) -> list[Turn]:
        """Return the turn that the collected packets make, or nothing if they make none."""
        packets, self._packets = self._packets, []
        if not packets:
            return []
        first = packets[0]
        joined_midway = _origin(first) <= self._stream_start - PACKET_SIZE
        # The index of a slowing rotor jumps about, which leaves short runs of packets.
        is_fragment = packets[-1].offset - first.offset < _TURN_SIZE / 4
        rpm = sum(protocol.packet_rpm(packet.data) for packet in packets) / len(packets)
        if joined_midway or is_fragment or rpm < 1:
            return []

        readings = bytearray(_MISSING_READING * BEAMS)
        for packet in packets:
            start = _index(packet) * _PACKET_READINGS
            readings[start : start + _PACKET_READINGS] = packet.data[4:-2]
        last_beam_of_first_packet = (_index(first) + 1) * PACKET_BEAMS - 1
        turn = _turn(bytes(readings), rpm, first.offset, last_beam_of_first_packet, _TURN_SIZE)
        too_slow_to_measure = rpm < protocol.MIN_RPM and np.isnan(turn.ranges).all()
        return [] if too_slow_to_measure else [turn]


def _index(packet: Block) -> int:
    return packet.data[1] - protocol.FIRST_INDEX


def _origin(packet: Block) -> int:
    """Return where in the stream the packet's turn began, if no byte was lost or added."""
    return packet.offset - _index(packet) * PACKET_SIZE


def _same_turn(previous: Block, packet: Block) -> bool:
    # After a turn's worth of noise the index may have risen and yet belong to a later turn.
    surplus = _origin(packet) - _origin(previous)
    return _index(packet) > _index(previous) and surplus < 0.9 * _TURN_SIZE


def _turn(readings: bytes, rpm: float, offset: int, sent_at_beam: int, size: int) -> Turn:
    words, strengths = np.frombuffer(readings, "<u2").reshape(BEAMS, 2).T
    millimetres = words & protocol.DISTANCE_MASK
    valid = (words < protocol.INVALID) & (millimetres > 0)
    return Turn(
        ranges=np.where(valid, millimetres / 1000, np.nan).astype(np.float32),
        intensities=np.where(valid, strengths, 0).astype(np.float32),
        weak=valid & (words & protocol.WEAK > 0),
        rpm=rpm,
        offset=offset,
        delay=sent_at_beam / BEAMS * 60 / rpm,
        size=size,
    )
