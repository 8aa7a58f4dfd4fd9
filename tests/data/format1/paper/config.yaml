shop: paper
objectives:
- makespan
- load_balance
- cost
- energy
model:
  max: rank
  idle: until_last
stop:
  generations: 2
  seconds: null
  stall: null
archive:
  size: 4
  lag: 0
seed: 1
progress: null
now: null
warm_start: null
baseline: null
out: paper
overwrite: false
scale:
  islands: 2
  fish: 2
search:
  name: paper
  visual: 0.93
  crowding: 0.8
  tries: 15
  elites: 4
runtime:
  name: threads
