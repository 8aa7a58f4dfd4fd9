# An actor per island, on a Ray that starts and stops with the run and stays on this machine.
name: ray
patience: 15  # Seconds without a sign of life before an actor counts as hung.
jobs: null  # Of a sweep, at once. null: as many as have a core for each island.
