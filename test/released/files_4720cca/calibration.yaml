/**:
  ros__parameters:
    calibration.heading_offset_deg: -4.582
    calibration.heading_offset_sigma_deg: 1.0
    calibration.deviation_sin_deg: -1.497
    calibration.deviation_sin_sigma_deg: 0.2875
    calibration.deviation_cos_deg: -1.38
    calibration.deviation_cos_sigma_deg: 0.2941
    calibration.heading_lag: 1.059
    calibration.heading_lag_sigma: 0.3264
    calibration.sideslip_deg: 7.782
    calibration.sideslip_sigma_deg: 1.5
    calibration.speed_loss: 0.04778
    calibration.speed_loss_sigma: 0.008503
    calibration.turn_rate_deg: 3.124
    calibration.relative_speed_scale: 0.9477
    calibration.relative_speed_scale_sigma: 0.01895
