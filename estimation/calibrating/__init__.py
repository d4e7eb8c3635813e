"""From stored surveys to a fitted calibration. `classification` checks and publishes it."""
