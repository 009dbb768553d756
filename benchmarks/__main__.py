"""Run benchmarks, one after the other: scripts/run python -m benchmarks [NAME...]"""

import argparse
import os
import sys
from importlib import import_module

from angular_segmentation.demo.isolation import private_domain

USUAL = ["scan", "scaling", "clustering", "node", "xv11", "accuracy", "study", "ablation"]
OTHERS = ["streaming", "soak", "faults", "pictures"]


def main() -> int:
    listed = f"By default: {' '.join(USUAL)}. Only by name: {' '.join(OTHERS)}."
    parser = argparse.ArgumentParser("python -m benchmarks", epilog=listed)
    parser.add_argument("names", nargs="*", default=USUAL, metavar="NAME")
    names = parser.parse_args().names
    if unknown := set(names) - {*USUAL, *OTHERS}:
        parser.error(f"no benchmark is named {', '.join(unknown)}. {listed}")

    os.environ.update(private_domain())
    missed = []
    for name in names:
        print(f"\n=== {name}", flush=True)
        if not import_module(f"benchmarks.{name}").main():
            missed.append(name)
    print(f"\nTargets missed in: {', '.join(missed)}" if missed else "\nEvery target holds")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
