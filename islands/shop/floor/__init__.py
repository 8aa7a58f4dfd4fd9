"""A plant at work, in plain Python: orders come, luck is drawn, and whoever is free takes work."""
