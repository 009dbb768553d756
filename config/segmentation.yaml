# Every parameter, at its default. /** matches any node name and namespace.
/**:
  ros__parameters:
    # Shortest segment to report. Allowed: 0 to 10000 m.
    min_length: 0.4
    # Fewest returns on a segment. Allowed: 2 to 262144.
    min_points: 5
    # Largest gap between returns that a segment bridges. 0 follows the beam spacing. Allowed: 0 to
    # 10000 m.
    max_gap: 0.0
    # Widest stretch of a segment that beams may pass through. 0 bridges only glass and mesh.
    # Allowed: 0 to 10000 m.
    max_opening: 0.0
    # Standard deviation of a range. 0 estimates it from each scan. Allowed: 0 to 1 m.
    range_noise: 0.0
    # Ignore nearer returns, such as the robot's own body. Allowed: 0 to 10000 m.
    min_range: 0.0
    # Ignore farther returns. Allowed: 0 to 10000 m.
    max_range: 10000.0
    # Neighbourhood of the clustering by local angle. Allowed: 1e-06 to 1.570796 rad.
    angle_eps: 0.05
    # Neighbourhood of the clustering by distance. Allowed: 1e-06 to 100 m.
    distance_eps: 0.05
    # False runs the paper's algorithm alone, which ignores min_length, max_gap, max_opening and
    # range_noise.
    refine: true
    # Correct segments, circles and corners for motion. False takes each scan on its own.
    deskew: true
    # Frame of the walls: one fixed to the sensor, or the odometry's. Empty is the scan's.
    target_frame: ''
    # The order in which the beams are measured. auto finds it from the scans. Allowed: auto,
    # forwards, backwards, instant.
    sweep: auto
    # Time from the first beam to the last. 0 finds it from the scans. Allowed: 0 to 10 s.
    sweep_time: 0.0
    # The topic to take. auto prefers them in this order. Allowed: auto, scan, echoes, cloud.
    input: auto
    # Bottom of the band of a cloud, above its frame's origin. Allowed: -10000 to 10000 m.
    min_height: 0.0
    # Top of the band. With both 0, it is level with the sensor and clear of the floor. Allowed:
    # -10000 to 10000 m.
    max_height: 0.0
    # Frame, with x forward, of the results of an optical cloud. Empty drops _optical.
    cloud_frame: ''
    # Also draw the returns on line_markers, coloured by this, with noise in grey. Allowed: none,
    # segment, angular_cluster.
    marker_points: none
    # Width of the drawn lines. Allowed: 0.001 to 10 m.
    marker_width: 0.03
    # Time without a scan after which diagnostics say so. Allowed: 0.1 to 3600 s.
    scan_timeout: 3.0
    # Configure and activate at start. False leaves that to a lifecycle manager.
    autostart: true
