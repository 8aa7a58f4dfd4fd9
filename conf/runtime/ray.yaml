# An actor per island, on a Ray that starts and stops with the run and stays on this machine.
name: ray
