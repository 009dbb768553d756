rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 200000000
  files:
  - duration:
      nanoseconds: 200000000
    message_count: 14
    path: lines_bag.db3
    starting_time:
      nanoseconds_since_epoch: 1700000000123456789
  message_count: 14
  relative_file_paths:
  - lines_bag.db3
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1700000000123456789
  storage_identifier: sqlite3
  topics_with_message_count:
  - message_count: 2
    topic_metadata:
      name: /scan
      offered_qos_profiles: ''
      serialization_format: cdr
      type: sensor_msgs/msg/LaserScan
      type_description_hash: 
        RIHS01_64c191398013af96509d518dac71d5164f9382553fce5c1f8cca5be7924bd828
  - message_count: 2
    topic_metadata:
      name: /line_segments
      offered_qos_profiles: ''
      serialization_format: cdr
      type: angular_segmentation_msgs/msg/LineSegmentList
      type_description_hash: 
        RIHS01_ba67f7d385fdd823154de879116dbcbd25f458cc1965c30664e33f7e50453a2e
  - message_count: 2
    topic_metadata:
      name: /line_markers
      offered_qos_profiles: ''
      serialization_format: cdr
      type: visualization_msgs/msg/MarkerArray
      type_description_hash: 
        RIHS01_86cb8800b6fb05b5eff1abd7a56f62a5641d3ae9a1c29e78e67e704f1d067dcf
  - message_count: 2
    topic_metadata:
      name: /circles
      offered_qos_profiles: ''
      serialization_format: cdr
      type: angular_segmentation_msgs/msg/CircleList
      type_description_hash: 
        RIHS01_6d1a9432e5b42d01d7556b0ad0736ff19d834f8e22fc2234e4ab69022853837e
  - message_count: 2
    topic_metadata:
      name: /circle_markers
      offered_qos_profiles: ''
      serialization_format: cdr
      type: visualization_msgs/msg/MarkerArray
      type_description_hash: 
        RIHS01_86cb8800b6fb05b5eff1abd7a56f62a5641d3ae9a1c29e78e67e704f1d067dcf
  - message_count: 2
    topic_metadata:
      name: /corners
      offered_qos_profiles: ''
      serialization_format: cdr
      type: angular_segmentation_msgs/msg/CornerList
      type_description_hash: 
        RIHS01_bd76f69529c6e81ec5bdbcfa68e67b0fadef1e28c1574ffe35a267c9de6d5806
  - message_count: 2
    topic_metadata:
      name: /corner_markers
      offered_qos_profiles: ''
      serialization_format: cdr
      type: visualization_msgs/msg/MarkerArray
      type_description_hash: 
        RIHS01_86cb8800b6fb05b5eff1abd7a56f62a5641d3ae9a1c29e78e67e704f1d067dcf
  version: 8
