"""A run's life, from its request to its result. Private: use the names in `islands`."""
