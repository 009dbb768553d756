"""Simulated scans for the emulator, the tests and the benchmarks. Internal to the package."""

from .plans import PLANS, Plan
from .sensors import SENSORS, Observation, Sensor, observations, observe

__all__ = ["PLANS", "SENSORS", "Observation", "Plan", "Sensor", "observations", "observe"]
