shop: overhaul
read:
  encoding: null
  decimal: null
  start: null
  dates: null
columns: {}
objectives:
- tardiness
- cost
- changes
model:
  max: rank
  idle: until_last
stop:
  generations: 2
  seconds: null
  stall: null
archive:
  size: 5
  lag: 1
seed: 1
progress: done.csv
now: 2026-03-02 11:00
warm_start: monday
baseline: null
out: replanned
overwrite: false
scale:
  islands: 2
  fish: 2
search:
  name: hybrid
  effort: 1.0
  elites: 8
runtime:
  name: threads
