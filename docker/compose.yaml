# export RAY_AUTH_TOKEN=$(openssl rand -hex 32)
# docker compose -f docker/compose.yaml up --detach --wait --scale worker=3
# docker compose -f docker/compose.yaml exec head islands solve runtime=cluster out=/out/first
name: islands

x-node: &node
  image: islands
  pull_policy: never  # The head builds it.
  init: true
  shm_size: 2gb  # For the object store, which Ray would else size by the host, and put on disk.
  environment:
    RAY_AUTH_MODE: token
    RAY_AUTH_TOKEN: ${RAY_AUTH_TOKEN:?set RAY_AUTH_TOKEN to a long random secret}

services:
  head:
    <<: *node
    build: {context: .., dockerfile: docker/Dockerfile}
    pull_policy: build
    # With no CPUs the head hosts no island.
    command: ray start --block --head --port=6379 --num-cpus=0 --dashboard-host=0.0.0.0 --disable-usage-stats --object-store-memory=1800000000
    healthcheck:
      test: [CMD, ray, health-check, --address, "127.0.0.1:6379"]
      interval: 10s
      timeout: 10s
      start_period: 60s
    ports: ["127.0.0.1:8265:8265"]
    volumes: ["out:/out"]

  worker:
    <<: *node
    command: ray start --block --address=head:6379 --object-store-memory=1800000000
    depends_on:
      head: {condition: service_healthy}
    restart: on-failure
    deploy: {replicas: 2}

  tensorboard:
    image: islands
    pull_policy: never
    command: tensorboard --logdir /out --host 0.0.0.0 --port 6006
    depends_on: [head]
    ports: ["127.0.0.1:6006:6006"]
    volumes: ["out:/out:ro"]

volumes:
  out:
