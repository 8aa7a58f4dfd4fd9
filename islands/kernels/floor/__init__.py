"""The floor, on which what is free takes the most urgent work that is ready."""
