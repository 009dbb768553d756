# Every parameter, at its default. /** matches any node name and namespace.
/**:
  ros__parameters:
    # Device path, or a pyserial URL such as socket://host:port.
    serial_port: /dev/ttyUSB0
    # Speed of the port; only a relay can need another. Allowed: at least 1 baud.
    serial_baud: 115200
    # Frame of the scans.
    frame_id: laser
    # Added to each stamp; negative to allow for a link's delay. Allowed: -1 to 1 s.
    time_offset: 0.0
    # Bearing of the first beam in that frame. Allowed: -6.283185 to 6.283185 rad.
    angle_offset: 0.0
    # Nearer readings become -inf. Allowed: 0 to 20 m.
    range_min: 0.15
    # Farther readings become +inf. Allowed: 0 to 20 m.
    range_max: 6.0
    # Make NaN of readings that the sensor flags as weak.
    drop_weak: false
    # Allow for the beam starting 25 mm off the axis, by resampling.
    correct_off_axis: false
    # How the node controls the motor. Allowed: none, getsurreal, pwm.
    motor: none
    # Speed that a controlled motor holds. Allowed: 200 to 300 rpm.
    target_rpm: 300.0
    # The PWM channel's folder, exported if need be.
    pwm_channel: /sys/class/pwm/pwmchip0/pwm0
    # Frequency of the PWM signal. Allowed: 100 to 100000 Hz.
    pwm_frequency: 20000.0
    # Duty cycle while no speed is reported. Allowed: 0.05 to 0.9.
    pwm_start_duty: 0.45
    # Duty cycle that is never exceeded. Allowed: 0.05 to 1.
    pwm_max_duty: 0.8
    # Configure and activate at start. False leaves that to a lifecycle manager.
    autostart: true
