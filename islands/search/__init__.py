"""The method: islands, the archive and the loop. Private: use the names in `islands`."""
