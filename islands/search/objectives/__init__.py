"""Values of schedules: their scales, bounds and risks, and users' own functions."""
