"""Run benchmarks, one after the other: scripts/run python -m benchmarks [NAME...]"""

import argparse
import os
import re
import sys
from importlib import import_module
from pathlib import Path

from angular_segmentation.demo.isolation import private_domain

# A benchmark is any module in a folder here whose `main` returns whether its targets hold.
MODULES = {
    file.stem: f"benchmarks.{file.parent.name}.{file.stem}"
    for file in sorted(Path(__file__).parent.glob("*/*.py"))
    if re.search(r"^def main\(.*\) -> bool:", file.read_text(), re.MULTILINE)
}
OTHERS = ["streaming", "soak", "faults", "pictures", "animation"]  # slow, or they write to the docs
USUAL = [name for name in MODULES if name not in OTHERS]


def main() -> int:
    listed = f"By default: {' '.join(USUAL)}. Only by name: {' '.join(OTHERS)}."
    parser = argparse.ArgumentParser("python -m benchmarks", epilog=listed)
    parser.add_argument("names", nargs="*", default=USUAL, metavar="NAME")
    names = parser.parse_args().names
    if unknown := set(names) - set(MODULES):
        parser.error(f"no benchmark is named {', '.join(unknown)}. {listed}")

    os.environ.update(private_domain())
    missed = []
    for name in names:
        print(f"\n=== {name}", flush=True)
        if not import_module(MODULES[name]).main():
            missed.append(name)
    print(f"\nTargets missed in: {', '.join(missed)}" if missed else "\nEvery target holds")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
