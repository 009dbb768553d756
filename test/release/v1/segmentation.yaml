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
    # False runs the paper's algorithm alone, which ignores min_length, max_gap and range_noise.
    refine: true
    # Also draw the returns on line_markers, coloured by this, with noise in grey. Allowed: none,
    # segment, angular_cluster.
    marker_points: none
    # Width of the drawn lines. Allowed: 0.001 to 10 m.
    marker_width: 0.03
    # Time without a scan after which diagnostics say so. Allowed: 0.1 to 3600 s.
    scan_timeout: 3.0
    # Configure and activate at start. False leaves that to a lifecycle manager.
    autostart: true
