"""Random numbers: SplitMix64, whose whole state is one array that the caller owns."""

from collections.abc import Iterable
from hashlib import blake2b
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from islands.kernels.jit import inner
from islands.kernels.vectors import Indices, Ints, signed

Stream: TypeAlias = NDArray[np.uint64]


def new_stream(seed: int, *where: int) -> Stream:
    """The stream of one part of a run, such as an island in a generation."""
    return np.random.SeedSequence(seed, spawn_key=where).generate_state(1, "u8").astype(np.uint64)


def keys_of(names: Iterable[str]) -> Ints:
    digests = (blake2b(name.encode("utf-8", "replace"), digest_size=8).digest() for name in names)
    return np.frombuffer(b"".join(digests), "<i8").astype(np.int64)


@inner
def branch(stream: Stream, root: int, key: int) -> None:
    """Go to the stream of one thing. The same two numbers always lead to the same."""
    stream[0] = np.uint64(root) ^ np.uint64(key)


@inner
def next_root(stream: Stream) -> int:
    return int(uniform(stream) * 2.0**53) << 10


@inner
def uniform(stream: Stream) -> float:
    """A number in [0, 1)."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inner
def below(stream: Stream, bound: int) -> int:
    """A whole number in [0, bound)."""
    return int(uniform(stream) * bound)


@inner
def random_option(first_option: Indices, operation: int, stream: Stream) -> int:
    first = signed(first_option[operation])
    return first + below(stream, signed(first_option[operation + 1]) - first)


@inner
def shuffle(stream: Stream, items: Indices) -> None:
    for i in range(1, len(items)):
        j = below(stream, i + 1)
        items[i], items[j] = items[j], items[i]
