"""Running, timing and recording: what every study shares."""
