"""Where the benchmarks find the real recordings."""

import os
from pathlib import Path


def recordings() -> Path | None:
    if folder := os.environ.get("ANGULAR_SEGMENTATION_DATA"):
        return Path(folder)
    print("Real recordings are left out: ANGULAR_SEGMENTATION_DATA does not name their folder")
    return None
