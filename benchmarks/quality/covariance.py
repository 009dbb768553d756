"""Whether the lines' covariance is honest: on simulated walls, and between real scans."""

from dataclasses import replace
from pathlib import Path

from testbed import agreement
from testbed.trials import WALLS, WHITE, honesty

from ..data import recordings

RIPPLES = [0.0, 0.003, 0.01]  # m, of error that neighbouring beams share
INSIDE, MOST_TOO_LARGE = (0.90, 0.99), 4.0  # under white noise


def simulated() -> bool:
    print("Share of the 95 % ellipses that hold the line, and stated over true variance")
    print(f"{'Ripple':14}" + "".join(f"{1e3 * ripple:11.0f} mm" for ripple in RIPPLES))
    holds = True
    for name, wall in WALLS.items():
        found = [honesty(wall, replace(WHITE, ripple=ripple), 2000) for ripple in RIPPLES]
        print(f"{name:14}" + "".join(f"{inside:8.3f}{ratio:6.1f}" for inside, ratio in found))
        inside, too_large = found[0]
        holds &= INSIDE[0] <= inside <= INSIDE[1] and too_large <= MOST_TOO_LARGE
    print(f"Targets with no ripple: {INSIDE[0]} to {INSIDE[1]}, and at most {MOST_TOO_LARGE}")
    return holds


def real(data: Path) -> bool:
    found = {name: agreement.agreement(data / name) for name in agreement.LOGS}
    print(f"\n{'Consecutive scans':28}inside 95 %  true over stated variance")
    for name, (inside, ratio) in found.items():
        print(f"{name:28}{inside:11.2f}{ratio:27.2f}")
    print(f"Targets: {agreement.LEAST_INSIDE} inside on average, and ratios in {agreement.RATIOS}")
    return bool(agreement.holds(list(found.values())))


def main() -> bool:
    data = recordings()
    return all([simulated(), real(data) if data else True])
