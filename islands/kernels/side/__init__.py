"""Kernels that keep the side rules. Only shops that have such rules compile them."""
