"""Tables of what has been done so far."""
