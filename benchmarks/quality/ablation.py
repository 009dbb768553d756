"""What each addition to the paper earns, by leaving it out, and the local angle's estimators."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import cache, partial
from unittest.mock import patch

import numpy as np

from angular_segmentation import Parameters, Segmenter
from angular_segmentation.core.circles import arcs
from angular_segmentation.core.lines import (
    corners,
    fitting,
    ghosts,
    growth,
    joining,
    layout,
    local_angle,
    openings,
    seeds,
    steps,
    stubs,
)
from angular_segmentation.core.returns import layers
from angular_segmentation.simulation import PLANS, SENSORS, Observation, Plan, observe
from testbed import cases, recorded
from testbed.cases import Case
from testbed.scenes import changed, mixed
from testbed.scoring import Tally, ends
from testbed.situations import SITUATIONS
from testbed.trials import WALLS, WHITE, coverage

from ..data import recordings
from . import local_angles

# The least loss, in some measure, for which an addition is worth its code.
WORTH = {
    "F1": -0.005,
    "hard F1": -0.005,
    "angle °": 0.02,
    "end mm": 2.0,
    "short mm": 2.0,
    "ellipse": -0.03,
    "half F1": -0.005,
    "reported": -0.01,
    "false": 0.01,
    "explained": -0.02,
    "breaks": 0.01,
    "kept": -0.01,
}


def without(module: object, stage: str) -> AbstractContextManager[object]:
    return patch.object(module, stage, lambda workspace: None)


def weakened(module: object, stage: str, **arguments: int) -> AbstractContextManager[object]:
    return patch.object(module, stage, partial(getattr(module, stage), **arguments))


TRIPLETS = partial(local_angle.from_triplets, over_seam=False)
VARIANTS = {
    "nothing": (nullcontext(), {}),
    "noise from the scan": (nullcontext(), {"range_noise": 0.01}),
    "layers": (weakened(layers, "sort_into_layers", lookahead=1), {}),
    "windows": (patch.object(local_angle, "from_windows", TRIPLETS), {}),
    "clustering again": (weakened(seeds, "find_seeds", retries=0), {}),
    "growth": (weakened(growth, "grow", rounds=0), {}),
    "settling boundaries": (without(joining, "settle_boundaries"), {}),
    "joining": (without(joining, "join_collinear"), {}),
    "parting at openings": (without(openings, "part_at_openings"), {}),
    "parting at steps": (without(steps, "part_at_steps"), {}),
    "trimming stubs": (without(stubs, "trim_stubs"), {}),
    "dropping arcs": (without(arcs, "drop_arcs"), {}),
    "weights in the fit": (weakened(fitting, "fit_pieces", weighted=False), {}),
    "dropping ghosts": (without(ghosts, "drop_ghosts"), {}),
    "dropping cut corners": (without(corners, "drop_clipped"), {}),
    "reaching the ends": (without(layout, "reach_ends"), {}),
    "meeting at corners": (weakened(corners, "meet_at_corners", meet=False), {}),
}


def close_walls(rng: np.random.Generator) -> Plan:
    """A square room whose sides each have a kink of 7 to 12 degrees or a step of 6 cm."""
    corners = []
    for side in range(4):
        bend = 2.5 * np.tan(np.radians(rng.uniform(7, 12)) / 2)
        middle = [2.5 + bend] if side % 2 else [2.5, 2.56, 2.56 + 2.5j]
        corners += [1j**side * corner for corner in (2.5 - 2.5j, *middle)]
    plan = Plan()
    plan.path(np.column_stack([np.real(corners), np.imag(corners)]), closed=True)
    return plan


def large_pillars(rng: np.random.Generator) -> Plan:
    plan = PLANS["room"](rng)
    plan.discs += [(x, 0.0, rng.uniform(0.5, 1.2)) for x in (-2.0, 2.0)]
    return plan


def with_mixed_pixels(seen: Observation) -> Observation:
    """Blur each edge, as a beam that is a degree wide does."""
    ranges, hit = seen.scan.ranges.copy(), seen.hit.copy()
    width = max(round(np.radians(1) / seen.scan.angle_increment), 1)
    with np.errstate(invalid="ignore"):
        edges = np.flatnonzero((np.abs(np.diff(ranges)) > 0.5) & (np.diff(hit) != 0))
    for i in edges[edges + width + 1 < len(ranges)]:
        if np.isfinite(ranges[[i, i + width + 1]]).all():
            ranges[i : i + width + 2] = np.linspace(ranges[i], ranges[i + width + 1], width + 2)
            hit[i + 1 : i + width + 1] = -1
    return replace(seen, scan=changed(seen.scan, ranges=ranges), hit=hit)


def hard_scenes() -> Iterator[Observation]:
    rng = np.random.default_rng(1)
    for sensor in [*SENSORS.values()] * 10:
        yield observe(close_walls(rng), sensor, rng)
        yield with_mixed_pixels(observe(PLANS["room"](rng), sensor, rng))
        yield observe(PLANS["room"](rng), replace(sensor, noise=0.025), rng)
        yield observe(large_pillars(rng), sensor, rng)


def score(scenes: list[Observation], parameters: Parameters) -> tuple[Tally, np.ndarray]:
    """The tally, and how far each end falls short of the wall's end, where that is near."""
    segmenter, tally, shortfalls = Segmenter(parameters), Tally(), []
    for seen in scenes:
        found = ends(segmenter.segment(seen.scan).lines)
        tally.add(seen, found)
        for a, b in (*found.view(complex), *found.view(complex)[:, ::-1]):
            gaps = (seen.walls.view(complex).ravel() - b) * abs(b - a) / (b - a)
            if np.abs(gaps).min() < 0.15:
                shortfalls.append(gaps[np.abs(gaps).argmin()].real)
    return tally, np.array(shortfalls)


@cache
def half_size() -> list[Observation]:
    rng, sensor = np.random.default_rng(1), SENSORS["tof_450"]
    plans = [make(rng) for make in [*PLANS.values()] * 25]
    halves = [Plan(list(np.array(p.walls) / 2), list(np.array(p.discs) / 2)) for p in plans]
    return [observe(plan, sensor, rng) for plan in halves]


@cache
def reported() -> list[Case]:
    rng = np.random.default_rng(1)
    makers = [*SITUATIONS.values(), partial(SITUATIONS["rounded_corners"], window=51)]
    return [make(rng) for make in makers * 10]


def situations(values: dict[str, float]) -> list[float]:
    """The share of the required things that are found, and the false things in a scan."""
    changed_cases = [replace(case, parameters=values | case.parameters) for case in reported()]
    found, required, false = sum(cases.measure(c, cases.segmented(c)) for c in changed_cases)
    return [found / required, false / len(changed_cases)]


def measure(
    usual: list[Observation], hard: list[Observation], parameters: Parameters
) -> list[float]:
    """The first measures of WORTH."""
    tally, shortfalls = score(usual, parameters)
    return [
        tally.f1,
        score(hard, parameters)[0].f1,
        np.degrees(np.mean(tally.angle_errors)),
        1e3 * np.abs(shortfalls).mean(),
        1e3 * abs(shortfalls.mean()),
        coverage(WALLS["at a slant"], replace(WHITE, beams=25_000, noise=0.02), 100, parameters),
        score(half_size(), parameters)[0].f1,
    ]


def main() -> bool:
    usual, hard, data = list(mixed(20, seed=1)), list(hard_scenes()), recordings()
    print(f"{'Left out':21}" + "".join(f"{name:>10}" for name in WORTH))
    whole, idle = None, []
    for name, (change, values) in VARIANTS.items():
        parameters = Parameters(**values)
        with change:
            row = measure(usual, hard, parameters) + situations(values)
            fits = recorded.fits(data, parameters) if data else None
            kept = np.mean(list(recorded.kept(data, parameters).values())) if data else np.nan
        row += [recorded.mean(fits, m) if fits else np.nan for m in ("explained", "split")]
        row.append(kept)
        print(f"{name:21}" + "".join(f"{value:10.3f}" for value in row), flush=True)
        if whole is None:
            whole = np.array(row)
        elif not ((row - whole) / list(WORTH.values()) >= 1).any():
            idle.append(name)
    print("Additions that earn nothing:", ", ".join(idle) or "none")
    local_angles.compare()
    return not idle
