"""Solving, resuming and planning again. Private: use the names in `islands`."""
