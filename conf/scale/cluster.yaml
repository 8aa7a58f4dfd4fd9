# For several machines.
islands: 64
fish: 10
