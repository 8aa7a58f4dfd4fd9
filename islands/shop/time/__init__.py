"""Times, units, calendars and pauses."""
