"""Tables of machines, people, tools and setups."""
