# For eight to sixteen cores.
islands: 16
fish: 10
