"""Stamps against the emulated rotor's true timing, in simulated time."""

import itertools

import numpy as np
import pytest

from angular_segmentation.xv11.decoder import Decoder
from angular_segmentation.xv11.stamps import Stamper

from .bench import sensor

TICK = 0.001
PERIOD = 60 / 287


def stamps(read_times, firmware="2.4", lost=(), held_back=lambda time: 0.0):
    """Stamp a stream that is read at `read_times`, less what was sent in the `lost` ticks."""
    source, decoder, stamper = sensor(60 / PERIOD, firmware), Decoder(), Stamper()
    source.advance(0)  # The banner.
    tick, result = 0, []
    for time in read_times:
        data = b""
        while (tick + 1) * TICK <= time - held_back(time):
            sent = source.advance(TICK)
            data += b"" if tick in lost else sent
            tick += 1
        turns = decoder.feed(data)
        stamper.note_read(time, decoder.position)
        result += [stamper.stamp(turn) for turn in turns]
    return np.array(result)


def errors(stamps):
    assert len(stamps) >= 20
    return stamps - PERIOD * np.arange(len(stamps))


STEADY = np.arange(0.07, 6, 0.067)


@pytest.mark.parametrize("firmware", ["2.4", "2.1"])
def test_the_stamp_is_that_of_the_first_beam(firmware):
    assert np.abs(errors(stamps(STEADY, firmware))).max() < 0.002


def test_irregular_reads_do_not_matter():
    times = np.cumsum(np.random.default_rng(1).exponential(0.1, 100))
    assert np.abs(errors(stamps(times))).max() < 0.004


def test_a_backlog_keeps_the_times_at_which_it_was_measured():
    assert np.abs(errors(stamps(STEADY[(STEADY < 2) | (STEADY > 4)]))).max() < 0.004


def test_a_usb_adapters_latency_timer_is_seen_through():
    late = np.abs(errors(stamps(STEADY, held_back=lambda time: time % 0.0163)))
    assert late[:2].max() < 0.0163  # The first turns have few reads to choose from.
    assert late[2:].max() < 0.004


def test_a_passing_delay_of_the_network_is_seen_through():
    late = stamps(STEADY, held_back=lambda time: 0.15 * (2 < time < 2.7))
    assert np.abs(errors(late)).max() < 0.004


def test_a_lasting_delay_is_followed():
    late = stamps(STEADY, held_back=lambda time: 0.15 * (time > 2))
    assert errors(late)[-5:] == pytest.approx(0.15, abs=0.003)


@pytest.mark.parametrize("start", [1000, 1100])
def test_lost_bytes_do_not_shift_the_stamp(start):
    assert np.abs(errors(stamps(STEADY, lost=range(start, start + 80)))).max() < 0.003


def test_stamps_rise_even_when_bytes_come_faster_than_a_sensor_sends_them():
    rushed = stamps(1 + STEADY / 100, held_back=lambda time: time - (time - 1) * 100)
    assert len(rushed) > 20
    assert all(before < after for before, after in itertools.pairwise(rushed))
