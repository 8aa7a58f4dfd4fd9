import numpy as np

from islands.kernels.arrays import School
from islands.runtime.wire import pack, unpack_as
from islands.search.islands.island import Migration


def test_fish_arrive_whole_writable_and_in_few_bytes():
    genes = np.arange(2000, dtype=np.uint32).reshape(2, 1000)
    sent = Migration(
        School(
            genes % 200,
            genes,
            np.array([[0.1], [1e18]]),
            genes[:, :0],
            genes[:, :0] > 5,
            genes[:, :0],
        ),
        np.zeros((0, 1)),
    )
    arrived = unpack_as(Migration, pack(sent))
    for before, after in zip(
        (*sent.elites, sent.front), (*arrived.elites, arrived.front), strict=True
    ):
        np.testing.assert_array_equal(after, before, strict=True)
        assert after.flags.writeable
    assert len(pack(sent)) < 2000 * (1 + 2) + 300
