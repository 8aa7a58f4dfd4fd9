"""Compiled loops, arrays in and arrays out. Private: use the names in `islands`."""
