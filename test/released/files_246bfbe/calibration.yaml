# Calibration learned by flow-estimator
/**:
  ros__parameters:
    calibration.heading_offset_deg: -5.272
    calibration.heading_offset_sigma_deg: 1.0
    calibration.deviation_sin_deg: -1.653
    calibration.deviation_sin_sigma_deg: 0.3282
    calibration.deviation_cos_deg: -0.6652
    calibration.deviation_cos_sigma_deg: 0.2932
    calibration.heading_lag: -0.5053
    calibration.heading_lag_sigma: 0.273
    calibration.sideslip_deg: 2.845
    calibration.sideslip_sigma_deg: 1.5
    calibration.speed_loss: 0.04798
    calibration.speed_loss_sigma: 0.01007
    calibration.relative_speed_scale: 0.9527
    calibration.relative_speed_scale_sigma: 0.01905
    calibration.turn_rate_deg: 3.011
