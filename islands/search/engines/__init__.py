"""The ways in which the hybrid improves a schedule. `search/plan.py` says which gets how much."""
