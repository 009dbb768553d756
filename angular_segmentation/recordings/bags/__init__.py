"""ROS 1 and ROS 2 bags. Internal.

`rosbags` reads whole ROS 2 files and does all (de)serialisation and writing. It needs a file's
index, which a truncated file has lost, so `ros1`, `mcap` and `sqlite` walk the records themselves.
"""
