"""Camera response recovery and photometric calibration."""
