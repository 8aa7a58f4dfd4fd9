# Build from the checkout: docker build -f docker/Dockerfile -t islands .
FROM python:3.11-slim

# "generic" lets the kernels compiled here serve any processor of the same architecture.
ENV PREFIX=/opt/islands \
    PATH=/opt/islands/bin:$PATH \
    NUMBA_CACHE_DIR=/opt/islands/kernels \
    NUMBA_CPU_NAME=generic \
    RAY_USAGE_STATS_ENABLED=0

# KubeRay's health probes use wget.
RUN apt-get update && apt-get install --yes --no-install-recommends wget \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 islands \
    && install --directory --owner islands /opt/islands /out
USER 1000
RUN --mount=type=bind,target=/source bash /source/docker/install.sh /source

WORKDIR /out
CMD ["islands", "--help"]
