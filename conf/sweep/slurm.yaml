# @package _global_
# Sends a sweep's jobs to Slurm as one array. Needs the extra `slurm`, and a shared file system.
# Add hydra.launcher.partition=NAME if your cluster asks for one.
defaults:
  - override /hydra/launcher: submitit_slurm
  - override /runtime: threads

resume: true  # A job that Slurm starts again goes on from its checkpoint.

hydra:
  mode: MULTIRUN
  launcher:
    cpus_per_task: 4  # One for each island.
    mem_gb: 4
    timeout_min: 60
