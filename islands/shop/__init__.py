"""The problem: times, shops and the replay. Private: use the names in `islands`."""
