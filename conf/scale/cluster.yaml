# For several machines. A front still gains at this many islands; a lone makespan gains little past 16.
islands: 64
fish: 10
