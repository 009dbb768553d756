"""Time to pick the band from 131,072 points, in NumPy copies of their x, y and z.

It covers all from the message to what the segmenter takes, the search for the floor included.
"""

from time import thread_time

import numpy as np

from angular_segmentation.clouds import CloudSettings, from_cloud
from testbed.clouds import camera, cloud, rotation, see, spinning, to_optical

MAX_COPIES = 5.0
ROUNDS = 100


def cases():
    lidar = see(spinning(128, -22.5, 22.5, 1024, stagger=1.4), 0.4, rotation(pitch=2))[0]
    depth = to_optical(see(camera(512, 256, 87), 0.3, rotation(pitch=5))[0])
    shuffled = np.random.default_rng(0).permutation(lidar.reshape(-1, 3))
    given = CloudSettings(min_height=-0.1, max_height=0.3)
    yield "lidar, 16 bytes a point", cloud(lidar), None
    yield "lidar, 48 bytes a point", cloud(lidar, point_step=48), None
    yield "lidar, 22 bytes a point", cloud(lidar, point_step=22), None
    yield "lidar, shuffled", cloud(shuffled), None
    yield "lidar, a given band", cloud(lidar), given
    yield "lidar, doubles", cloud(lidar, kind="<f8"), None
    yield "lidar, big-endian", cloud(lidar, kind=">f4"), None
    yield "dome lidar, no floor", cloud(see(spinning(128, 0, 89, 1024), 0.4)[0]), None
    yield "lidar, no floor", cloud(see(spinning(128, -15, 15, 1024), 1.2)[0]), None
    yield "depth camera", cloud(depth, "camera_optical_frame", point_step=20), None


def measure(message, settings) -> tuple[float, float]:
    """The median times of the band and of the copy, in seconds."""
    kind = ("<", ">")[message.is_bigendian] + {7: "f4", 8: "f8"}[message.fields[0].datatype]
    count, times = message.width * message.height, []
    axes = [
        np.ndarray(count, kind, message.data, f.offset, message.point_step) for f in message.fields
    ]
    for _ in range(ROUNDS):
        start = thread_time()
        from_cloud(message, settings)
        middle = thread_time()
        np.stack(axes)
        times.append((middle - start, thread_time() - middle))
    return tuple(np.median(times, axis=0))


def main() -> bool:
    print(f"{'':26}{'band us':>9}{'copy us':>9}{'copies':>8}")
    worst = 0.0
    for name, message, settings in cases():
        band, copy = measure(message, settings)
        print(f"{name:26}{1e6 * band:9.0f}{1e6 * copy:9.0f}{band / copy:8.2f}")
        worst = max(worst, band / copy)
    print(f"Target: at most {MAX_COPIES:g} copies")
    return worst <= MAX_COPIES
