"""ROS 1 and ROS 2 bags. Internal.

`ros1`, `mcap` and `sqlite` read a storage file through its format's library, and all offer `MAGIC`,
`topics` and `messages`. The libraries need an index and stop at the first damage, so `rescue` goes
on from there. rosbags does all (de)serialisation and writing.
"""
