"""The Neato XV-11 lidar without ROS: protocol, driver and emulator. Internal to the package."""
