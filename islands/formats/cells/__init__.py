"""What the text in a cell or a header means."""
