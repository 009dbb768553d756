"""Circles: thin poles, things that only look round, and steadiness on a standing sensor."""

from pathlib import Path

from testbed.round_things import (
    LEAST_FOUND,
    LEAST_KEPT,
    MOST_FALSE,
    NOT_ROUND,
    POLES,
    STANDING,
    circle_rates,
    circles_kept,
)

from ..data import recordings


def simulated() -> bool:
    print(f"{'For each scan':30}found  false")
    holds = True
    for name, make in (POLES | NOT_ROUND).items():
        found, false = circle_rates(make, 200, seed=1)
        print(f"{name:30}" + (f"{found:5.2f}" if name in POLES else " " * 5) + f"{false:7.2f}")
        holds &= false <= MOST_FALSE and (name not in POLES or found >= LEAST_FOUND)
    print(f"Targets: at least {LEAST_FOUND} found, and at most {MOST_FALSE} false")
    return holds


def standing(data: Path) -> bool:
    print(f"\n{'A standing sensor':30}scans  circles  in the next scan")
    every = []
    for name, scans in STANDING.items():
        kept = circles_kept(data, name)
        print(f"{name:30}{scans:5}{len(kept):9}{sum(kept):18}")
        every += kept
    share = sum(every) / max(len(every), 1)
    print(f"Kept: {share:.2f} (target: at least {LEAST_KEPT})")
    return bool(share >= LEAST_KEPT)


def main() -> bool:
    data = recordings()
    return all([simulated(), standing(data) if data else True])
