"""Annealing in which every move meets many draws at once. Only shops that need it compile it."""
