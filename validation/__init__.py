"""Long statistical checks: the papers' studies, and the calibration of intervals and tests."""
