"""The two ways to compile kernels. `jit.py` chooses between them."""
