shop: example:overhauls
read:
  encoding: null
  decimal: null
  start: null
  dates: null
  times: null
  priority: null
  spread: null
  ignore: null
  strict: false
columns: {}
objectives:
- expected_tardiness
- cost
model:
  max: rank
  idle: until_last
  wear: 0.5
stop:
  generations: 2
  seconds: null
  stall: null
archive:
  size: 5
  lag: 0
seed: 1
progress: done.csv
now: 2026-03-02 10:00
warm_start: monday
baseline: null
out: people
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
