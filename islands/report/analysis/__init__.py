"""Figures and rows that are worked out from a result."""
