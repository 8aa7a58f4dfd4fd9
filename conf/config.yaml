defaults:
  - _self_
  - scale: laptop
  - search: hybrid
  - runtime: ray
  - sweep: null
  - override /hydra/job_logging: none
  - override /hydra/hydra_logging: none

shop: null  # What SHOP on the command line sets. null: the paper's shop.
scenario: null  # Tables to lay over the shop's. In a sweep, each begins from the plan for null.

# Where reading the shop would need a guess; see `islands check --help`. What is inherited is as in
# the run that warm_start names, or else as it stands after the comma.
read:
  encoding: ${inherited:read.encoding,null}
  decimal: ${inherited:read.decimal,null}  # point or comma
  start: ${inherited:read.start,null}
  time_zone: ${inherited:read.time_zone,null}  # Such as Europe/Berlin
  dates: ${inherited:read.dates,null}  # dmy or mdy
  times: ${inherited:read.times,null}  # per_piece or total
  priority: ${inherited:read.priority,null}  # low_first or high_first
  spread: ${inherited:read.spread,null}  # Such as [0.9, 1.5]
  ignore: ${inherited:read.ignore,null}  # Headers, sheets and files to leave aside.
  open_status: ${inherited:read.open_status,null}  # Your words for work that is to be done,
  closed_status: ${inherited:read.closed_status,null}  # and for work that is not.
  strict: ${inherited:read.strict,false}  # Whether a warning is an error.
columns: {}  # Your own header for a field, such as job: Auftrag. Those of warm_start hold too.

# Any of makespan, load_balance, cost, energy, total_workload, max_workload, tardiness,
# expected_tardiness, late_jobs, weighted_flow_time, changes, or {_target_: my_module.my_function}.
# null: the first four, or for a shop without rates the makespan and the two workloads. If any job is
# due, also expected_tardiness, or tardiness where nothing is uncertain.
objectives: null
constraints: []  # Each a _target_, for a function that gives how far it is broken.

model:
  max: ${inherited:model.max,rank}  # or componentwise
  idle: ${inherited:model.idle,until_last}  # or horizon, between
  wear: ${inherited:model.wear,0}  # 0 to 1: how far a job slow at one step is slow at all.
  floor: ${inherited:model.floor,null}  # ready, or order. null: ready with due dates, people or odds.
  arrivals: ${inherited:model.arrivals,null}  # New orders a working day. null: as measured.

# Whichever comes first. With none given, 200 generations.
stop:
  generations: null
  seconds: null
  stall: null  # Generations without a better front.
  evaluations: null

archive:
  size: 100
  lag: 0  # Generations by which elites may lag, so that islands need not wait for the slowest.

seed: 1

# To plan again.
progress: null  # A table of job, operation, machine, start and end.
findings: null  # A table of order, choice and route; or of order, operation and needed.
now: null  # null: the latest time in it.
warm_start: null  # An earlier run's folder, or a file in the form of schedule.csv.
baseline: null  # The id of its schedule that `changes` counts against. null: the recommended one.

out: null  # Short for hydra.run.dir and hydra.sweep.dir. null: runs/<shop>-<date>-<time>
overwrite: false  # Whether an earlier run in `out`, or files of it that you changed, may go.
resume: false  # Whether to go on with the run or sweep in `out`, which must have these settings.
pictures: true  # false leaves out the pictures and the page.

hydra:
  output_subdir: null  # A run stores its own config.yaml.
  run:
    dir: ${out_folder:}
  sweep:
    dir: ${out_folder:sweep}
    subdir: ${hydra.job.num}-${job_label:}
