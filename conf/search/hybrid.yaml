# Fish that swarm, follow and prey with prices, tabu search and annealing.
name: hybrid
effort: 1.0  # A factor on the work in a generation; more suits a slow network.
elites: 8  # From the archive to each island, each generation.
