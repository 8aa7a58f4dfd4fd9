"""What the scripts share: the rivals, the yardsticks and the tables."""
