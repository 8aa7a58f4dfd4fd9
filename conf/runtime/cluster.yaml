# An actor per island, spread over the nodes of a running Ray cluster.
name: cluster
address: auto  # The head's HOST:PORT. auto: RAY_ADDRESS, or the cluster that this machine is in.
cpus_per_island: 0  # To reserve. With 0, islands may outnumber CPUs.
patience: 15  # Seconds to wait for the cluster, or for a sign of life from an actor.
jobs: null  # Of a sweep, at once. null: as many as have a core for each island.
