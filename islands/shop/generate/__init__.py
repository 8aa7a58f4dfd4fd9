"""Made-up shops, for trials and benchmarks."""
