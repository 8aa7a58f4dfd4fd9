# @package _global_
# Tunes settings for the greatest hypervolume. Needs the extra `optuna`.
# Give ranges on the command line, such as 'search.effort=interval(0.3,3)'.
# A trial is the mean over the shops and seeds that are given.
defaults:
  - override /hydra/sweeper: optuna

hydra:
  mode: MULTIRUN
  sweeper:
    direction: maximize
    n_trials: 20
    n_jobs: 1
    max_failure_rate: 1.0
    sampler:
      seed: 1
    params:
      scale.fish: range(4, 20)
      search.elites: range(1, 16)
