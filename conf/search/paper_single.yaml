# The paper's first baseline: the same swarm, with the fish of all islands on one.
defaults:
  - paper
  - _self_

name: paper_single
