"""Searches on the disjunctive graph, by heads and tails."""
