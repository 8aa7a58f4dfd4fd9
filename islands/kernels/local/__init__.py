"""Local search: a schedule as a graph, its moves, tabu search and annealing."""
