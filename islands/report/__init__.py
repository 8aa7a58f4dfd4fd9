"""What people look at. Private: use the names in `islands`."""
