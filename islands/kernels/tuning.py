"""Every constant that the hybrid search is tuned by, with the reason for it.

They stand among the kernels because kernels are compiled with them: a change here compiles anew.
*Effort* counts visits to an operation, about 2 ns each, so that no result depends on the clock.
"""

# A generation. Its effort grows more slowly than the shop, so that large shops still exchange.
EFFORT, EFFORT_GROWTH = 700_000, 0.55
# With several objectives, each turn has to make up for its priced start, and the whole for Ray's
# round trip: this much for each operation, up to that many.
FRONT_EFFORT, FULL_SIZE = 55_000, 2000
TURNS = 6  # With several objectives. A lone one wants one long search.
# A factor on a front's effort, by operations. Long generations lose least to waiting for the
# slowest island, but beyond the processor's cache a visit takes longer, and 200 must not take long.
LENGTH_BY_SIZE = (1000, 2000, 7000), (1, 3 / 2, 2 / 3)
JUNCTION_EFFORT = 1.5  # On top of a visit, where links meet or pass from one clock to another.
TURN_EFFORT = 100_000  # Of the Python around a turn.
# Few fish converge fast and many go far, so a school starts with some and adds one at a time.
FIRST_ACTIVE, TURNS_PER_FISH = 3, 30

# The odds of swarm, follow and prey.
# Tabu search mends any centre quickly, and recombining is what takes it further.
MAKESPAN_ODDS = 0.92, 0.04, 0.04
# Annealing takes the longer to mend a centre the larger the shop: for another lone objective the
# odds of swarming are the least, plus this many operations over the shop's, up to the most.
LEAST_SWARM, SWARM_OPERATIONS, MOST_SWARM, LONE_PREY = 0.1, 100, 0.6, 0.05
# For a front, prices achieve more the larger the shop, but less where setups or due times count.
LEAST_PREY, PREY_OPERATIONS, MOST_PREY, MOST_PREY_UNPRICED = 0.1, 4000, 0.7, 0.3
ELITE_MATE = 0.1  # With a lone objective; more would make all islands alike.
CROWDED = 0.02  # Fish that differ less than this have nothing to learn from each other.

# Weights.
SINGLE_OBJECTIVE = 0.35  # The share of new weights that are for bettering one objective's best.
EVENNESS = 0.7  # Below 1, random weights favour a few objectives, and so the front's edges.
TRACE = 1e-4  # Every objective counts a little, to break ties.
SAMPLED_WEIGHTS = 30  # Among which an elite's most favourable ones are sought.
NARROWEST_FRONT = 1e-3  # Of the bounds' span; keeps a constant objective's weight finite.

# The archive.
CANDIDATE_GENES, MOST_CANDIDATES = 40_000, 96  # More make no better front, and have to travel.
ARCHIVE_INTAKE = 512  # Candidates in a generation, from all islands together.
MOST_MIGRATIONS = 16  # More islands share them, so that the archive's work stops growing.
RAYS = 8192  # Along which volume is measured; enough to tell a hundred schedules apart.
VOLUME_CORNER = 1.1  # Beyond the worst of each objective, so that the front's ends have volume.

# Prices.
PRICING_ROUNDS = 60  # Over all operations; prices have settled by then.
BLOCKS = 512  # Operations take turns in this many blocks, so that neighbours share the cache.
# The share by which one more operation raises a price. Soft prices find the right mix of machines;
# stiff ones then even out the last few operations.
SOFTEST, STIFFEST = 0.01, 0.3
LATE_SHARE = 0.3  # Of the jobs that may be late, those that a slower shop is taken to delay.
SAFELY_DUE = 3.0  # A job due after this many least makespans is not one that may be late.
# Fast machines get a bonus where the makespan has nearly all the weight, or due times have any.
HASTE_EXPONENT, DUE_HASTE = 4, 3
CHANGES_A_MOVE = 3  # The operation itself, and whoever followed it before and follows it now.

# Dispatching.
MOST_ROUNDS = 5  # Backwards and forwards; later ones gain next to nothing.
WORK_NOISE = 0.2  # On the times behind an urgency, so that starts differ.
LIGHT_LOAD_HURRY = 8  # For the work of machines that have little, which can then be switched off.
SETUP_AVERSION_EXPONENTS = 2, 8  # From a slight one, to one that outweighs any urgency.
MOST_DEFERRAL = 4  # Times its remaining work, by which a job of average weight may be put off.
CONSIDERED = 31  # Of the most urgent in a queue, for a shorter setup: five levels of its heap.

# Levelling loads, for a fish whose busiest machine never waits.
LEVELLING_ODDS, LEVELLING_SHARE = 0.3, 0.65  # Of its turns, and of such a turn.
LEVELLING_HEAT = 0.04  # Of a typical time: only the last few ticks are at stake.
LEVELLING_MOVE = 25  # The effort of one.
LEVELLING_LOOKS = 3  # At a machine's options, for one in use to push off it.

# Tabu search. No one tenure or penalty suits every shop, so each search draws its own around these.
VARIETY = 0.5  # The logarithm of the widest factor; for heats too.
LEAST_TENURE, TENURE_PER_CRITICAL = 4, 0.1  # A longer critical path has more moves to cycle among.
MACHINE_PENALTY = 0.75  # At most, for each tick on a machine of average scarcity.
TABU_SETUP_PENALTY = 0.5  # Setup is load, which a path through one operation does not show.
FURTHER_SLOTS = 2  # To try on a machine, past those that only a shorter setup could beat.
TABU_SHARE, FRESH_TABU_SHARE = 0.7, 0.5  # Of a turn: for the makespan, and for a new sequence.
ALL_MAKESPAN = 0.99  # From this share of the weight, tabu search may change machines too.
# Where changes count, this share of follow's turns gets a brief search, down to that share of the
# usual length, so that the front fills in between the earlier plan and a wholly new one.
BRIEF_ODDS, BRIEFEST = 0.5, 0.01
LEAST_ANNEALING_SHARE = 0.2  # However much a start has cost, since only annealing sees all weights.
# Annealing finds savings in setups that lie off the critical path. It gets that share of a lone
# makespan's turn once they make up this much of the work.
WEIGHTY_SETUPS, SETUP_ANNEALING_SHARE = 0.03, 0.55

# Annealing starts near this share of what a typical operation weighs: cooler in a larger shop,
# which has fewer moves for each operation to settle in. It ends at a share of that.
HEAT, HEAT_GROWTH, COOLING = 0.3, -0.28, 0.25
# Only after this share of its effort, and within so many heats of its best, are schedules worth
# comparing with the archive.
SETTLING, NEAR_RECORD = 0.2, 3
LEISURE = 5.0  # Where moves are dear, full heat needs this much root of effort for each operation.
MELT = 2.5  # Whole jobs overtake each other only in great heat, and then need time to settle.
BY_DUE_TIMES = 0.3  # From this share of the weight on time, moves are judged by lateness.
REASSIGNING = 0.7  # The share of moves that draw a machine.
HOPE = 0.5  # The share of its time by which moving a critical operation may cut the makespan.
ANNEALING_SETUP_PENALTY = 8.0  # Against a tick of path, in choosing a slot: most paths have slack.
SLOTS = 8  # To try on another machine, by lateness; later ones only make the job later.
UNJUDGED = 2  # Moves tried whatever their estimate, in as many as there are operations.
TRUST_WITH_CHANGES = 0.8  # Estimates know nothing of the earlier schedule.
SLIDE_ON, SLIDE_ON_PAST_SETUP = 0.5, 0.9  # The odds; a dearer slot is seldom worth stopping at.

# Scans. Heats are in typical times, as (hottest, coldest): first the noise, then the softness.
JOB_SHOP_COOLING = (0.35, 0.045), (1.4, 0.16)
FLEXIBLE_COOLING = (0.2, 0.02), (1.4, 0.055)  # Other machines are a way out that needs less heat.
DUE_COOLING = (0.22, 0.02), (1.2, 0.1)
NOISE_REACH = 10  # In typical times of slack.
SCAN_VISIT = 15  # The effort of one.
SCANS_EACH_WAY, DUE_SCANS_EACH_WAY = 16, 4  # At one heat. Which jobs are late soon changes.
LEAST_STEPS = 8  # Of heat, in one call.
SCAN_LEAST_PRICE = 0.3  # Of a machine that is not scarce, against one of average scarcity.
DUE_WEIGHT = 0.7  # The softnesses by which a path has to be longer, to count e times as much.
LITTLE_STRETCH = 1.02  # Of paths by pauses. Beyond it, scans lose more by not knowing the clocks.
# Scans take up to this share of tabu search's effort, rising between these numbers of operations.
# Where machines can be changed, tabu search stays ahead for longer.
SCAN_SHARE, SCAN_SIZES, FLEXIBLE_SCAN_SIZES = 0.65, (200, 500), (400, 900)
# They begin between these points of a cooling, to keep some of the order; the most penalty.
TURN_COOLED, TURN_PENALTY = (0, 0.7), 0.6
# A fresh order for lateness alone gets this share of its turn in scans, from so many operations.
# Annealing then only polishes it, from this many times its last heat.
DUE_SCAN_SHARE, DUE_SCAN_OPERATIONS, HEAT_AFTER_SCANS = 0.6, 100, 4

# Joint annealing, from so many operations. Below that, recombining many fish goes further.
JOINT_OPERATIONS = 900
FIRST_COOLING = 3  # In generations.
JOINT_SHARE = 0.5  # Of the usual effort: frequent meetings make more of many islands.
JOINT_PENALTY, DUE_PENALTY = 1.0, 0.5  # For scarce machines. Lateness gains less from sparing them.
JOINT_ODDS = 0, 1, 0  # Between coolings, all follow: one generation takes no other start so far.
# The fixed paths at a cut are guesses, and more cuts lose more than their windows gain. Even one
# pays only from so many operations and islands.
WINDOWS, WINDOW_OPERATIONS, WINDOW_ISLANDS = 2, 8000, 8
CUT_SHIFT = 0.6  # The share of a window over which its cut moves.
CENTRE_UNTIL = 0.8  # Of a cooling. A centre is some 6% too long, and the rest has to mend that.

# Switch-off times.
SWITCH_OFF_SHARE = 0.3  # Of a turn.
SWITCH_OFF_SIZES = 100, 500  # Never in a smaller shop, where annealing does it; always in a larger.
LEAST_IDLING = 0.002  # Against what a typical operation weighs; less is not worth a round.
REPRICING = 0.4  # The share of rounds that choose machines anew.
BLAME = 0.3  # The share of the idling past switch-off that each late operation pays for.
POSTPONEMENT = 0.3  # The most that other work may be put off, as a share of the makespan.
ROUND_EFFORT = 60_000  # Of the Python around a round.

# Repairing an earlier run's schedules.
REPAIR_SETUP_AVERSION = 20.0  # In ticks of urgency; enough to keep the families' old batches.
INERTIAS = 0.3, 0.05  # What leaving its machine costs an operation, in typical operations.
REPAIR_EFFORT = 1000  # On switch-off times, for each operation up to the full size.
LONG_DOWNTIME = 0.5  # Of the plan's length, from now on. Repairs keep work off such a machine,
DOWN_SURCHARGE = 1000  # by a charge of so many typical operations.

# Expected tardiness.
SEARCH_LOTS, SEARCH_BATCHES = 250_000, (1, 8)  # Times drawn for a schedule; least and most batches.
LEEWAY = 2.0  # In standard deviations of a job's end.
CALIBRATIONS = 4  # In one annealing.
MOST_CAUTION = 0.3  # Of a triangle's width. The draws decide whether a cautious search has paid.
OWN_FROM = 0.5  # Of a cooling. Until then jobs change slots too much to go by their own draws.
CHANCE_WIDTH = 0.3  # Of the leeway: the logistic curve that is nearest the normal one.

# Operators.
REACH = 150  # Positions in the order by which a move may go. Further ones seldom fit.
LIFTS = 12  # Operations of a critical path that a tabu step tries, on average.
SLOT_NOISE = 1.0  # Of an operation's time, so that annealing does not always try the same slot.
STAFFED_PENALTY = 0.25  # As MACHINE_PENALTY, but a tick is then charged for two resources.
RESTAFFING = 0.7  # The share of starts in which any free operator may take an operation.
STAFFED_PASS = 1.5  # The further effort of visiting an operation.
PAUSED_PASS = 15  # The same if there are pauses, which a staffed graph has to look up.

# Routes.
REROUTING = 0.02  # The share of annealing's moves. Each costs several passes over the graph.
KEEPING_ROUTES = 0.5  # The share of a front's turns with none, to make the most of each route.
ROUTE_DRAWS = 4  # At most; a new route's operation takes the cheapest of so many options.
ROUTE_ANNEALING_SHARE = 0.4  # Of a lone makespan's turn, since tabu search keeps the routes.
