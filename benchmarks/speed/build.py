"""Peak memory of a build from nothing, with four compilers at once as on a Raspberry Pi."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[2]
MAX_MB = 1000.0
CORES = 4


def peak(command: list[str], folder: str) -> tuple[float, float]:
    """In MB, the most that the command's processes held together, and the largest one."""
    env = {"MAKEFLAGS": f"-j{CORES}", "CMAKE_GENERATOR": "Unix Makefiles", "CCACHE_DISABLE": "1"}
    env |= {"ANGULAR_SEGMENTATION_CACHE": folder}
    process = psutil.Popen(command, cwd=ROOT, env=os.environ | env, stdout=subprocess.DEVNULL)
    together = largest = 0.0
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            sizes = [each.memory_info().rss / 1e6 for each in (process, *process.children(True))]
            together, largest = max(together, sum(sizes)), max(largest, *sizes)
        time.sleep(0.1)
    if process.returncode:
        raise RuntimeError(f"{' '.join(command)} failed")
    return together, largest


def main() -> bool:
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        messages = ["-m", "colcon", "--log-base", os.devnull, "build"]
        messages += ["--base-paths", "angular_segmentation_msgs", "--build-base", f"{folder}/build"]
        messages += ["--install-base", f"{folder}/install", "--cmake-args", "-DBUILD_TESTING=OFF"]
        core = ["setup.py", "-q", "build_ext", f"-j{CORES}", "-b", folder, "-t", folder]
        print(f"{'MB':10}{'together':>10}{'largest':>9}")
        # colcon builds the two one after the other.
        for name, arguments in (("messages", messages), ("core", core)):
            together, largest = peak([sys.executable, *arguments], folder)
            print(f"{name:10}{together:10.0f}{largest:9.0f}")
            worst = max(worst, together)
    print(f"Target: at most {MAX_MB:g} MB")
    return worst <= MAX_MB
