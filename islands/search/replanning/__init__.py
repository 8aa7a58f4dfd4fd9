"""Searches that start from an earlier plan."""
