"""The comparison that the paper leaves open: its algorithm, ours and four classic extractors.

All see the same simulated scans, each with one set of settings for every sensor. There are no
times, because the baselines are interpreted and ours is compiled.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from angular_segmentation import Parameters
from angular_segmentation.simulation import PLANS, SENSORS
from benchmarks.rivals.baselines_settings import BASELINES
from testbed.scoring import Tally
from testbed.trials import extractor, line_tallies

MIN_F1, MIN_F1_EACH = 0.99, 0.98  # of our default: overall, and for each sensor and plan
SEED, SCANS = 1, 50  # scans for each sensor and plan
PICTURE = Path(__file__).resolve().parents[2] / "build" / "benchmarks" / "study.png"

OURS = "our default"
Tallies = dict[str, Tally]


def print_tables(results: dict[str, Tallies]) -> None:
    print(f"{'':51}{'angle error (deg)':>20}{'distance error (mm)':>22}")
    print(f"{'':26}{'precision':>9}{'recall':>8}{'F1':>8}", end="")
    print(f"{'median':>12}{'95 %':>8}{'median':>14}{'95 %':>8}")
    for method, tallies in results.items():
        total = tallies["all"]
        angle = np.degrees(np.percentile(total.angle_errors, [50, 95]))
        distance = 1e3 * np.percentile(total.distance_errors, [50, 95])
        print(
            f"{method:26}{total.precision:9.3f}{total.recall:8.3f}{total.f1:8.3f}"
            f"{angle[0]:12.3f}{angle[1]:8.3f}{distance[0]:14.2f}{distance[1]:8.2f}"
        )
    print("Errors are those of each method's own true segments.")
    for names in (SENSORS, PLANS):
        print(f"\n{'F1':26}" + "".join(f"{name:>12}" for name in names))
        for method, tallies in results.items():
            print(f"{method:26}" + "".join(f"{tallies[name].f1:12.3f}" for name in names))


def plot(results: dict[str, Tallies]) -> None:
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    whole, close_up = figure.subplots(1, 2, sharey=True)
    rows = np.arange(len(results))
    for axes in (whole, close_up):
        overall = [tallies["all"].f1 for tallies in results.values()]
        axes.barh(rows, overall, 0.7, color="0.87", label="all sensors")
        for i, (sensor, marker) in enumerate(zip(SENSORS, "os^vDP", strict=True)):
            scores = [tallies[sensor].f1 for tallies in results.values()]
            axes.plot(scores, rows + 0.1 * (i - 2.5), marker, markersize=4.5, label=sensor)
    whole.set(xlim=(0, 1.02), xlabel="F1", yticks=rows, yticklabels=list(results))
    whole.invert_yaxis()
    close_up.set(xlim=(0.95, 1.001), xlabel="F1, close up")
    close_up.legend(loc="lower center", ncols=2, fontsize="small", frameon=False)
    PICTURE.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(PICTURE, dpi=110)


def main(count: int = SCANS) -> bool:
    methods = {
        OURS: extractor(Parameters()),
        **BASELINES,
        "paper, author's settings": extractor(Parameters.paper()),
    }
    results = {name: line_tallies(extract, count, SEED) for name, extract in methods.items()}
    print_tables(results)
    plot(results)
    print(f"Targets for {OURS}: F1 >= {MIN_F1}, and >= {MIN_F1_EACH} for each sensor and plan")
    ours = results[OURS]
    return ours["all"].f1 >= MIN_F1 and all(tally.f1 >= MIN_F1_EACH for tally in ours.values())
