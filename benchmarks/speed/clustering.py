"""`dbscan1d` beside PyPI's and scikit-learn: a million values, and the paper's experiments.

The contenders take turns, so that whatever else the machine does affects them alike. Times are
processor time, and ours include sorting, as the paper's do. Answers are compared on every input.
"""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from dbscan1d import DBSCAN1D
from matplotlib.figure import Figure
from sklearn.cluster import DBSCAN

from angular_segmentation import dbscan1d
from angular_segmentation.core.dbscan1d import labelling
from angular_segmentation.results import Floats, Indices

MIN_SPEED_UP = {"sorted": 10.0, "shuffled": 4.0}  # over PyPI's dbscan1d
MAX_GROWTH_WITH_EPS = 1.5  # our slowest time, over that at the smallest eps
MIN_GAIN = 1.5  # of a shortcut over the paper's tables, in the median case
# For each shortcut a density that takes it, and a change that gets the same from the tables:
# no value reaches the seam of so large a circle, and two points leave no border point to drop.
SHORTCUTS = {
    "sweep": ({"min_points": 10, "period": 0.0, "border": 0}, {"period": 1e30}),
    "chains": ({"min_points": 2, "period": 1e30, "border": 0}, {"border": 2}),
}
MILLION, MIN_POINTS, ROUNDS = 1_000_000, 10, 7
SIZES = [100, 1_000, 10_000, 100_000, 1_000_000]
EPS_SIZE, EPSILONS = 10_000, [1, 4, 16, 64, 256, 1024, 4096]  # scikit-learn stores every pair
PICTURE = Path(__file__).resolve().parents[2] / "build" / "benchmarks" / "clustering.png"

OURS, PYPI, SKLEARN = "ours", "PyPI dbscan1d", "scikit-learn"
CONTENDERS: dict[str, Callable[[Floats, float], Indices]] = {
    OURS: lambda x, eps: dbscan1d(x, eps, MIN_POINTS),
    PYPI: lambda x, eps: DBSCAN1D(eps, MIN_POINTS).fit_predict(x),
    SKLEARN: lambda x, eps: DBSCAN(eps, min_samples=MIN_POINTS).fit_predict(x[:, None]),
}


def separated(count: int, rng: np.random.Generator) -> Floats:
    """The paper's data: ten uniform clusters, here with one value to a unit of length."""
    return (2 * rng.integers(0, 10, count) + rng.random(count)) * count / 10


def cases(count: int, rng: np.random.Generator) -> dict[str, tuple[Floats, float]]:
    """Values and eps."""
    return {
        "ten clusters": (separated(count, rng), 15.0),
        "ten clusters, wide eps": (separated(count, rng), count / 100),
        "uniform, many clusters": (rng.uniform(0, count, count), 4.0),
        "uniform, all noise": (rng.uniform(0, count, count), 0.1),
        "normal": (rng.normal(0, count, count), 20.0),
        "heavy tail": (rng.lognormal(0, 3, count), 0.001),
        "many ties": (rng.integers(0, count // 100, count).astype(float), 0.5),
    }


def same_clusters(x: Floats, eps: float, ours: Indices, theirs: Indices) -> bool:
    """Whether labels agree, but for numbering, and the choice of a border point between two."""
    if not np.array_equal(ours < 0, theirs < 0):
        return False
    first, second = dbscan1d(x, eps, MIN_POINTS, border="all").T
    sure = (ours >= 0) & (second < 0)
    as_ours = np.full(theirs.max() + 2, -1)  # the last entry keeps noise as noise
    as_ours[theirs[sure]] = ours[sure]
    renamed = as_ours[theirs]
    agree = np.where(second < 0, renamed == ours, (renamed == first) | (renamed == second))
    return bool(ours.max() == theirs.max() and agree.all())


def race(
    inputs: list[tuple[Floats, float]], names: list[str], rounds: int, duration: float = 0.0
) -> tuple[Floats, bool]:
    """Median milliseconds for each input and contender, and whether all gave our clusters."""
    agreed = True
    for x, eps in inputs:
        ours, *others = (CONTENDERS[name](x, eps) for name in names)
        agreed &= all(same_clusters(x, eps, ours, theirs) for theirs in others)
    times = np.empty((rounds, len(inputs), len(names)))
    for turn, row, column in np.ndindex(times.shape):
        calls, began = 0, time.process_time()
        while not calls or time.process_time() - began < duration:
            CONTENDERS[names[column]](*inputs[row])
            calls += 1
        times[turn, row, column] = 1e3 * (time.process_time() - began) / calls
    if not agreed:
        print("The clusters differ:")
    return np.median(times, axis=0), agreed


def million(rng: np.random.Generator) -> bool:
    print(f"{f'{MILLION:,} values':24}" + "".join(f"{f'{o} (ms)':>26}" for o in MIN_SPEED_UP))
    print(f"{'':24}" + f"{'ours':>10}{'PyPI':>8}{'ratio':>8}" * 2)
    holds = True
    for name, (x, eps) in cases(MILLION, rng).items():
        times, agreed = race([(np.sort(x), eps), (x, eps)], [OURS, PYPI], ROUNDS)
        print(f"{name:24}" + "".join(f"{a:10.1f}{b:8.1f}{b / a:8.1f}" for a, b in times))
        holds &= agreed and all(times[:, 1] / times[:, 0] >= list(MIN_SPEED_UP.values()))
    print("Targets:", ", ".join(f"{order} ratio >= {n:g}" for order, n in MIN_SPEED_UP.items()))
    return holds


def labelled(x: Floats, density: dict[str, float]) -> tuple[float, Indices]:
    """The least milliseconds for labelling sorted values, and the labels."""
    spans, labels, times = np.zeros((len(x), 2), np.int32), np.full(len(x), -1, np.int32), []
    for _ in range(ROUNDS):
        began = time.process_time()
        labelling.label(x, None, spans, labels, density)
        times.append(1e3 * (time.process_time() - began))
    return min(times), labels


def shortcuts(rng: np.random.Generator) -> bool:
    """Whether each path beside the paper's tables earns its place."""
    print(
        f"\n{'Shortcuts (ms)':24}" + "".join(f"{s:>10}{'tables':>8}{'gain':>8}" for s in SHORTCUTS)
    )
    gains, agreed = [], True
    for name, (x, eps) in cases(MILLION, rng).items():
        x.sort()
        print(f"{name:24}", end="")
        for density, change in SHORTCUTS.values():
            short, ours = labelled(x, {"eps": eps, **density})
            long, theirs = labelled(x, {"eps": eps, **density, **change})
            gains.append(long / short)
            agreed &= np.array_equal(ours, theirs)
            print(f"{short:10.1f}{long:8.1f}{long / short:8.1f}", end="")
        print()
    medians = np.median(np.reshape(gains, (-1, len(SHORTCUTS))), axis=0)
    print(f"{'median':24}" + "".join(f"{gain:26.1f}" for gain in medians))
    print(f"Target: a median gain >= {MIN_GAIN}." + ("" if agreed else " The clusters differ."))
    return bool(agreed and medians.min() >= MIN_GAIN)


def experiment(
    title: str, steps: list[int], inputs: list[tuple[Floats, float]], rounds: int
) -> tuple[Floats, bool]:
    # A single short call would mostly time the refilling of caches after the last contender.
    times, agreed = race(inputs, list(CONTENDERS), rounds, duration=0.02)
    print(f"\n{title:24}" + "".join(f"{f'{name} (ms)':>20}" for name in CONTENDERS))
    for step, row in zip(steps, times, strict=True):
        print(f"{step:<24,}" + "".join(f"{ms:20.3f}" for ms in row))
    return times, agreed


def plot(by_size: Floats, by_eps: Floats) -> None:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.loglog(SIZES, by_size, "o-", label=list(CONTENDERS))
    left.set(xlabel="values", ylabel="time (ms)", title="Small neighbourhoods")
    left.legend(frameon=False)
    right.loglog(EPSILONS, by_eps, "o-")
    right.set(xlabel="eps, in mean spacings within a cluster", title=f"{EPS_SIZE:,} values")
    PICTURE.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(PICTURE, dpi=110)


def main() -> bool:
    rng = np.random.default_rng(0)
    fast = all([million(rng), shortcuts(rng)])

    # As in the paper, a neighbourhood holds about log2(N) values.
    inputs = [(separated(size, rng), np.log2(size) / 2) for size in SIZES]
    by_size, sizes_agree = experiment("values, shuffled", SIZES, inputs, rounds=3)
    x = separated(EPS_SIZE, rng)
    inputs = [(x, eps) for eps in EPSILONS]
    by_eps, epsilons_agree = experiment(f"eps, {EPS_SIZE:,} values", EPSILONS, inputs, ROUNDS)
    plot(by_size, by_eps)

    growth = by_eps.max(axis=0) / by_eps[0]
    print(f"{'growth':24}" + "".join(f"{ratio:20.2f}" for ratio in growth))
    print(f"Target: our growth with eps <= {MAX_GROWTH_WITH_EPS}")
    return bool(fast and sizes_agree and epsilons_agree and growth[0] <= MAX_GROWTH_WITH_EPS)
