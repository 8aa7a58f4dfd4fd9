"""The text formats of public benchmarks."""
