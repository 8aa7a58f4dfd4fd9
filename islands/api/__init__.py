"""The entry points from Python. Private: use the names in `islands`."""
