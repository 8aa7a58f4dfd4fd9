# The paper's multi-population fish swarm.
defaults:
  - override /scale@_global_.scale: paper

name: paper
visual: 0.93  # As a share of the mean distance between random fish: 50 on the paper's shop.
crowding: 0.8  # A fish that sees a greater share of its island is crowded.
tries: 15  # Crossovers that a preying fish may try.
elites: 4  # From the archive to each island, each generation.
