# For two to four cores.
islands: 4
fish: 10
