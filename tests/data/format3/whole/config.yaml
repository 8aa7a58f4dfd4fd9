shop: a.csv
scenario: null
read:
  encoding: null
  decimal: null
  start: null
  time_zone: null
  dates: null
  times: null
  priority: null
  spread:
  - 0.5
  - 3
  ignore: null
  strict: false
columns: {}
objectives:
- makespan
- total_workload
- max_workload
- tardiness
constraints: []
model:
  max: rank
  idle: until_last
  wear: 0.3
  floor: null
stop:
  generations: 2
  seconds: null
  stall: null
  evaluations: null
archive:
  size: 100
  lag: 0
seed: 1
progress: null
now: null
warm_start: null
baseline: null
out: whole
overwrite: false
resume: false
pictures: false
scale:
  islands: 1
  fish: 2
search:
  name: hybrid
  effort: 1.0
  elites: 8
runtime:
  name: threads
