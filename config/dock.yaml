# Every parameter, at its default. /** matches any node name and namespace.
/**:
  ros__parameters:
    # Corners from side to side, in m: [x1, y1, x2, y2, ...].
    outline: []
    # The order in which the beams are measured. auto finds it from the scans. Allowed: auto,
    # forwards, backwards, instant.
    sweep: auto
    # Time from the first beam to the last. 0 finds it from the scans. Allowed: 0 to 10 s.
    sweep_time: 0.0
    # Time without a scan after which diagnostics say so. Allowed: 0.1 to 3600 s.
    scan_timeout: 3.0
    # Configure and activate at start. False leaves that to a lifecycle manager.
    autostart: true
