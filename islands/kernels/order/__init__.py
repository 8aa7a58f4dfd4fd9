"""Moves on an order of operations, and the one annealer that makes them."""
