"""The rules of time in plain Python, which the kernels are tested against."""
