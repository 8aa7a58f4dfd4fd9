"""Building a schedule from nothing: prices choose the machines, dispatching the order."""
