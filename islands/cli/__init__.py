"""The commands, and the only code that knows Hydra. Private: use the names in `islands`."""
