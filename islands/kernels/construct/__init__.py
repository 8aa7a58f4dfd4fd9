"""Choosing options by price, and passes over the shop's own graph."""
