# For the player of replay.launch.py. A converted bag may record no QoS, and listeners to static
# transforms hear only a publisher that keeps its messages.
/tf_static: &kept
  durability: transient_local
  reliability: reliable
  history: keep_last
  depth: 100
tf_static: *kept
