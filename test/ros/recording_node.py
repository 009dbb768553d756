"""A node that logs what it acquires and releases, and fails where it is told to."""

from dataclasses import dataclass

from std_msgs.msg import Empty

from angular_segmentation.parameters import Settings, setting
from angular_segmentation.ros.runtime.lifecycle import ManagedNode
from angular_segmentation.ros.runtime.process import run


@dataclass(frozen=True)
class Faults(Settings):
    fail: str = setting("", "The step that raises")
    route: tuple[float, ...] = setting((), "A list")


@dataclass(frozen=True)
class Motor(Settings):
    speed: float = setting(1.0, "Speed", unit="m/s", low=0.0, high=5.0)
    gear: int = setting(1, "Gear", low=1)
    mode: str = setting("eco", "Mode", choices=("eco", "sport"))
    port: str = setting("a", "Port")


class RecordingNode(ManagedNode):
    def __init__(self):
        super().__init__("recording", Faults, Motor, read_only=["port"])
        self.create_subscription(Empty, "poke", lambda _: self.step("poke"), 1)

    def configure(self, undo):
        self.step("open port")
        undo.callback(self.step, "close port")

    def activate(self, undo):
        for thing in ("motor", "timer"):
            self.step(f"start {thing}")
            undo.callback(self.step, f"stop {thing}")

    def settings_changed(self, names):
        if "gear" in names and self.settings(Motor).gear == 13:
            raise ValueError("gear 13 is stuck")
        print(f"changed {sorted(names)}: {self.settings(Motor)}")

    def step(self, name):
        if name == self.settings(Faults).fail:
            raise RuntimeError(f"{name} is broken")
        print(f"step: {name}")


if __name__ == "__main__":
    raise SystemExit(run(RecordingNode))
