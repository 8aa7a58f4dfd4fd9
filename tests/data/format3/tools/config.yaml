shop: paint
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
- makespan
- total_workload
- max_workload
- tardiness
model:
  max: rank
  idle: until_last
  wear: 0
stop:
  generations: 2
  seconds: null
  stall: null
archive:
  size: 100
  lag: 1
seed: 1
progress: null
now: null
warm_start: null
baseline: null
out: run
overwrite: true
scale:
  islands: 2
  fish: 2
search:
  name: hybrid
  effort: 1.0
  elites: 8
runtime:
  name: threads
