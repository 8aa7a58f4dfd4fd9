"""The paper's fish swarm and its genetic baseline."""
