# @package _global_
# Runs a sweep's trials side by side as Ray tasks. Needs the extra `launcher`.
defaults:
  - override /hydra/launcher: ray

hydra:
  mode: MULTIRUN
  launcher:
    ray:
      remote:
        num_cpus: 1
