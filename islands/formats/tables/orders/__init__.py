"""Tables of orders, their routings and their times."""
