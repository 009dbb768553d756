"""Kills, unplugs and a cut network, on the real processes. Output has to resume each time."""

import statistics

from testbed.ros.chain import Chain
from testbed.ros.harness import Graph

from .faults_network import cut_links

KILLS = {"lidar": 50, "driver": 10, "segmentation": 10, "dock": 10}


def kill_parts() -> bool:
    """Break one chain again and again, while a second in another namespace has to run on."""
    with Graph() as ros:
        chain, bystander = Chain(ros, "front", dock=True), Chain(ros, "rear")
        chain.wait_for_lines()
        before = chain.parts["driver"].descriptors
        for part, count in KILLS.items():
            seconds = []
            for _ in range(count):
                seconds.append(chain.kill_and_restart(part))  # Raises unless output resumes.
                if bystander.wait_for_lines().header.frame_id != bystander.frame_id:
                    print("The second lidar's topic carried the first one's segments")
                    return False
            print(
                f"{part} killed {count} times: new answers {statistics.median(seconds):.1f} s "
                f"after its restart (median), {max(seconds):.1f} s at worst"
            )
            if part == "lidar":
                after = chain.parts["driver"].descriptors
                print(f"The driver's file descriptors: {before} before, {after} after")
        return after <= before and not any("Traceback" in each.log for each in ros.processes)


def main() -> bool:
    return all([kill_parts(), cut_links()])
