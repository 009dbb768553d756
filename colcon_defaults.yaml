# colcon does not look inside a package, and the messages are nested in this one.
build:
  base-paths: [., angular_segmentation_msgs]
list:
  base-paths: [., angular_segmentation_msgs]
test:
  base-paths: [., angular_segmentation_msgs]
