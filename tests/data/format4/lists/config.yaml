shop: plant
scenario: null
read:
  encoding: null
  decimal: null
  start: null
  time_zone: null
  dates: null
  times: null
  priority: null
  spread: null
  ignore: null
  strict: false
columns: {}
objectives:
- expected_tardiness
constraints: []
model:
  max: rank
  idle: until_last
  wear: 0
  floor: null
  arrivals: null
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
findings: null
now: null
warm_start: null
baseline: null
out: lists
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
