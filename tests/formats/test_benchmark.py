import pytest

from islands import InputError, read_shop


@pytest.fixture
def read(tmp_path):
    def read(text, name="shop.dat", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return read_shop(tmp_path / name)

    return read


def likely(shop):
    return [
        [{machine: time.likely for machine, time in step.times.items()} for step in job.operations]
        for job in shop.jobs
    ]


FLEXIBLE = [[{"M1": 5, "M2": 0}, {"M2": 7}], [{"M1": 3}]]


@pytest.mark.parametrize(
    "text",
    [
        "2 3 99.5\n2 2 1 5 2 0 1 2 7\n1 1 1 3\n",
        "2 3\n2 2 1 5 2 0 1 2 7\n1 1 1 3",
        "# a comment\r\n2\t3\t1\r\n\r\n2 2 0 5 1 0 1 1 7  # from zero\r\n1 1 0 3\r\n",
        "2 3 1\n2\n2 1 5 2 0\n1 2 7\n1 1 1 3\n",
        "2 3 1\n2 2 1 4 5 9 2 0 0 0 1 2 6 7 8\n1 1 1 1 3 3\n",
    ],
    ids=["plain", "two numbers", "machine 0", "wrapped", "fuzzy"],
)
@pytest.mark.parametrize("name", ["shop.fjs", "shop.txt", "shop.csv", "shop"])
def test_fjs(read, text, name):
    shop = read(text, name)
    assert likely(shop) == FLEXIBLE
    assert [machine.name for machine in shop.machines] == ["M1", "M2", "M3"]


def test_or_library_with_a_preamble_ragged_rows_and_a_revisit(read):
    shop = read(" instance tiny\n +++++++\n A 2x2 shop\n 2 2\n 0 4 1 0 0 6\n 1 2\n +++++\n")
    assert likely(shop) == [[{"M1": 4}, {"M2": 0}, {"M1": 6}], [{"M2": 2}]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "expected benchmark text"),
        ("2 2 1\n1 1 1 3\n1 1 7 3\n", "row 3, job J2, operation 1: expected a machine from 0 to 2"),
        ("1 2 1\n2 1 1 3 1 2\n", "row 2, job J1, operation 2, machine 2: expected a time"),
        ("1 2 1\n1 1 2 5 4 6\n", "machine 2: expected optimistic <= likely <= pessimistic"),
        ("1 2 1\n1 1 2 x\n", "expected a time, got 'x'"),
        ("3 2 1\n1 1 2 5\n", "expected 3 jobs"),
        ("1 2 1\n1 1 2 5\n1 1 2 5\n", "row 3.*expected the end of the file"),
        ("2 2 1\n1 1 0 5\n1 1 2 5\n", "row 3, job J2, machine 2: expected machines from 0 to 1"),
        ("1 999999999\n0 1\n", "at most 5,000 machines"),
    ],
)
def test_errors(read, text, message):
    with pytest.raises(InputError, match=f"shop.dat.*{message}"):
        read(text)
