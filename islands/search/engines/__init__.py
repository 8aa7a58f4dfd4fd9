"""The ways in which the hybrid improves a schedule. `portfolio.py` gives each its share."""
