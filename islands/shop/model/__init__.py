"""A shop as people describe it."""
