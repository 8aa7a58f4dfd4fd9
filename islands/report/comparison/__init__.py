"""Runs side by side, as a paper's reviewer wants to see them."""
