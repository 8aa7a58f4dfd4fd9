"""Where islands live: threads or Ray actors. Private: use the names in `islands`."""
