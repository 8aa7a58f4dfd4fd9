"""What a run found, as data. Private: use the names in `islands`."""
