"""The kinds of island, and what each does in a generation."""
