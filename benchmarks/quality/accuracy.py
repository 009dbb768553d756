"""Accuracy of the defaults: lines, reported situations, real recordings and circles."""

from dataclasses import replace
from pathlib import Path

from angular_segmentation.simulation import SENSORS
from testbed import recorded
from testbed.cases import totals
from testbed.situations import SITUATIONS
from testbed.trials import (
    extractor,
    line_tallies,
    pillar_scores,
    sensor_tally,
)

from ..data import recordings

# Sensors and scales of plan beyond those of the targets, to show where accuracy gives way.
EDGES = {
    "180 beams": (replace(SENSORS["tof_450"], beams=180), 1.0),
    "25,000 beams": (replace(SENSORS["tof_450"], beams=25_000), 1.0),
    "15 % lost, 2 % stray": (replace(SENSORS["urg_681"], dropout=0.15, spurious=0.02), 1.0),
    "30 mm of noise": (replace(SENSORS["hokuyo_1081"], noise=0.03), 1.0),
    "12 mm of ripple": (replace(SENSORS["tof_450"], ripple=0.012), 1.0),
    "plans 4 times as large": (replace(SENSORS["hokuyo_1081"], range_max=80.0), 4.0),
    "plans half as large": (SENSORS["tof_450"], 0.5),
}


def lines() -> bool:
    tallies = line_tallies(extractor(), 50, seed=1)
    print(f"{'Lines':14}precision  recall     F1")
    for name, tally in sorted(tallies.items()):
        print(f"{name:14}{tally.precision:9.3f}{tally.recall:8.3f}{tally.f1:7.3f}")
    return tallies["all"].f1 >= 0.99 and min(each.f1 for each in tallies.values()) >= 0.98


def edges() -> bool:
    print(f"\n{'Lines, at the edges':24}precision  recall     F1")
    tallies = {name: sensor_tally(s, 25, seed=1, scale=scale) for name, (s, scale) in EDGES.items()}
    for name, tally in tallies.items():
        print(f"{name:24}{tally.precision:9.3f}{tally.recall:8.3f}{tally.f1:7.3f}")
    return tallies["plans half as large"].f1 >= 0.97


def real(data: Path) -> bool:
    fits = recorded.fits(data)
    print(f"\n{'Recordings':30}explained   peer  see-through  breaks")
    for name, fit in fits.items():
        explained = f"{fit.explained:9.3f}{recorded.PEER[name]:7.3f}"
        print(f"{name:30}{explained}{fit.see_through:13.4f}{fit.split:8.3f}")
    for target in recorded.misses(fits):
        print("Missed:", target)
    return not recorded.misses(fits)


def circles() -> bool:
    scores = {name: pillar_scores(sensor, 300, seed=1) for name, sensor in SENSORS.items()}
    print(f"\n{'Pillars':14}precision  recall")
    for name, (precision, recall) in scores.items():
        print(f"{name:14}{precision:9.3f}{recall:8.3f}")
    return min(map(min, scores.values())) >= 0.9


def situations() -> bool:
    print(f"\n{'Situations, 40 scans each':26}found  required  false")
    holds = True
    for name, make in SITUATIONS.items():
        found, required, false = totals(make, 40)
        print(f"{name:26}{found:5}{required:10}{false:7}")
        holds &= found >= 0.9 * required and false <= 4
    return holds


def steady(data: Path) -> bool:
    shares = recorded.kept(data)
    print(f"\n{'Standing sensors':30}segments kept   peer")
    for name, share in shares.items():
        print(f"{name:30}{share:13.3f}{recorded.PEER_KEPT[name]:7.3f}")
    return recorded.is_steady(shares)


def main() -> bool:
    data = recordings()
    holds = [lines(), edges(), situations(), circles()]
    return all(holds + ([real(data), steady(data)] if data else []))
