"""Files in and out. Private: use the names in `islands`."""
