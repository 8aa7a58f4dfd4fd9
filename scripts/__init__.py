"""Benchmarks and experiments. Run each from the checkout, as `python -m scripts.NAME`."""
