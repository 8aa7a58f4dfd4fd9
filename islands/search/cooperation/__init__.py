"""The archive, and what the islands do together through it."""
