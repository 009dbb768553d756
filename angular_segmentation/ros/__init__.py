"""The ROS 2 nodes. Internal: their topics and parameters are the interface, not these modules."""
