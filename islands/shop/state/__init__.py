"""What has happened in a shop so far."""
