"""From cells to a shop, with a module for each table."""
