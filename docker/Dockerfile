# Build from the checkout: docker build -f docker/Dockerfile -t islands .
ARG BASE=python:3.11-slim
FROM $BASE

# "generic" lets the kernels compiled here serve any processor of the same architecture.
ENV PREFIX=/opt/islands \
    PATH=/opt/islands/bin:$PATH \
    NUMBA_CACHE_DIR=/opt/islands/kernels \
    NUMBA_CPU_NAME=generic \
    RAY_USAGE_STATS_ENABLED=0

RUN useradd --create-home --uid 1000 islands \
    && install --directory --owner islands /opt/islands /out
USER 1000
RUN --mount=type=bind,target=/source bash /source/docker/install.sh /source

WORKDIR /out
CMD ["islands", "--help"]
