"""Tsay's test of one series against NTS::thr.test."""

from collections.abc import Iterator
from itertools import product

from refimpl_validation.case import Case, RCase
from refimpl_validation.cases.threshold_data import spec
from refimpl_validation.operations.threshold_inference import TSAY


def cases() -> Iterator[Case]:
    for series, (order, delay) in product(("lynx", "sunspots", "single"), ((2, 1), (3, 2), (1, 3))):
        model = spec(series, order, delay=delay)
        yield RCase(
            operation=TSAY,
            name=f"nts-{model.name}",
            data=model.data,
            options={**model.options, "initial": 30},
            r_function="threshold_nts_tsay",
            packages=["NTS"],
        )
    shifted = "thr.test reads thrV from its first element for the first fitted row, whatever d is."
    for delay, known in ((2, ""), (1, shifted)):
        model = spec("single", 2, "outside", delay=delay)
        yield RCase(
            operation=TSAY,
            name=f"nts-{model.name}",
            data=model.data,
            options={**model.options, "initial": 30},
            r_function="threshold_nts_differs" if known else "threshold_nts_tsay",
            packages=["NTS"],
            known=known,
        )
