"""When operations start and end: the one placement, and the replays that call it."""
