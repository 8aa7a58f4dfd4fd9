# The paper's second baseline: a genetic algorithm on each island.
defaults:
  - override /scale@_global_.scale: paper

name: paper_ga
crossover: 0.8  # The chance for each child, like the next.
mutation: 0.01
elites: 4  # From the archive to each island, each generation.
