"""Whatever the bytes, the reader gives a sound table or a RefimplError."""

import random

import numpy as np
import pytest

from refimpl.core.errors import RefimplError

SAMPLES = [
    b"date,y,z\n2020-01-01,1.5,7\n2020-02-01,2,8\n2020-03-01,-3e2,9\n2020-04-01,4,1\n",
    b"Title\n\nDatum;Zeit;y\n31.01.2020;23:00;1,5\n01.02.2020;00:00;2\n01.02.2020;01:00;1.234,5\n",
    b"time\ty\n2021-11-07T00:00-04:00\t1\n2021-11-07T01:00-04:00\t2\n2021-11-07T01:00-05:00\t3\n",
    b'"y"\n"1" 5\n"2" NA\n"3" 7\n',
    b"year month y\n1999 11 4\n1999 12 5\n2000 1 6\n2000 3 6\n",
    b"time,y\n1999.75,1\n2000,2\n2000.25,3\n",
    b"1999 2000\n1999" + b" 1.5" * 12 + b"\n2000 2.5 3.5\n-99.9\nA note\n",
    b"Year,Q1,Q2,Q3,Q4\n1999,1,2,3,4\n2000,5,6,,\n\nMeans\nYear,y\n1999,2.5\n",
    b"".join(b"%d;%d;%d\n" % (1999 + k // 12, k % 12 + 1, k * k) for k in range(6, 18)),
    b"1.5\n2.5\n\n-999\n4\n",
]
PIECES = [
    *(bytes([byte]) for byte in b'\n\n\r,,;\t "#-.:/09Q\x00\xff'),
    *(b"", b"NA", b"1e308", b"0000", b"9999", b"9" * 25, b"\xff\xfe", "²".encode(), "٣".encode()),
]
OPTIONS = {
    "gaps": ["keep", "interpolate"],
    "missing": ["keep", "interpolate", "drop"],
    "wide": ["stack"],
    "last_row": [1, 3],
    "duplicates": ["mean", "last"],
    "blank_lines": ["skip", "missing"],
    "timezone": ["America/Toronto"],
    "date_format": ["excel", "unix", "%Y-%m-%d"],
    "header": [1, 2, "none"],
    "time": ["y", "V1", "none"],
    "trim_ends": [True],
}


def damaged(rng):
    if rng.random() < 0.1:
        return rng.randbytes(rng.randrange(40))
    data = bytearray(rng.choice(SAMPLES))
    for _ in range(rng.choice([0, 1, 1, 2, 4, 12])):
        start = rng.randrange(len(data) + 1)
        data[start : start + rng.choice([0, 1, 1, 4, 20])] = rng.choice(PIECES)
    return bytes(data)


def is_read(read, seed):
    rng = random.Random(seed)
    data = damaged(rng)
    options = {name: rng.choice(values) for name, values in OPTIONS.items() if rng.random() < 0.15}
    try:
        frame = read(data, **options)
    except RefimplError:
        return False
    assert frame.size and (frame.dtypes == np.float64).all(), data
    assert frame.index.is_monotonic_increasing and frame.index.is_unique, data
    assert (np.isfinite(frame) | (frame.isna() & (options.get("missing") == "keep"))).all(axis=None)
    return True


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_table_or_a_refimpl_error(read):
    assert {is_read(read, seed) for seed in range(1000)} == {True, False}
