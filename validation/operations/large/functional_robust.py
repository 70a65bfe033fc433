"""Robust bands and the wild bootstrap test at size."""

from numpy.random import Generator

from refimpl_validation.operation import Values
from refimpl_validation.operations import functional_robust
from refimpl_validation.operations.large import kernel, parts
from refimpl_validation.operations.large.parts import AMPLE, LONG, POINTS, THOUSANDS
from refimpl_validation.sizes import Sizes, at, length, part, value


@part()
def _bandwidth(rng: Generator, given: Values, about: float = 1.0, each: bool = False) -> Values:
    return {"bandwidth": about * rng.uniform(0.9, 1.1, given["regressors"].shape[1] if each else 1)}


@part(knots=value("knots"), degree=value("degree"), ar_order=value("ar_order"))
def _spline(rng: Generator, given: Values, knots: int = 2) -> Values:
    return {"knots": knots}


@part(replications=length("multipliers"))
def _multipliers(rng: Generator, given: Values, replications: int = 3) -> Values:
    return {"multipliers": rng.standard_normal((replications, parts.sample_rows(given)))}


KERNEL_BANDS = Sizes(
    functional_robust.KERNEL_BANDS,
    [parts.regression, parts.points, _bandwidth],
    {
        "rows": at(rows=LONG, about=2.5),
        "terms": at(rows=AMPLE, terms=kernel.TERMS, kernel="quartic", each=True),
        "points": at(rows=301, points=POINTS, kernel="gaussian", about=0.3),
    },
)
SPLINE_BANDS = Sizes(
    functional_robust.SPLINE_BANDS,
    [parts.regression, parts.points, _spline],
    {
        "rows": at(rows=LONG),
        "terms": at(rows=AMPLE, terms=kernel.TERMS, degree=1),
        "knots": at(rows=THOUSANDS, terms=1, knots=35),
        "degree": at(rows=AMPLE, degree=7, points=POINTS),
        "ar-order": at(rows=AMPLE, ar_order=13),
    },
)
WILD_CONSTANCY_TEST = Sizes(
    functional_robust.WILD_CONSTANCY_TEST,
    [*kernel.CONSTANCY_TEST.parts[:-1], _multipliers],
    kernel.CONSTANCY_TEST.large,
    parts.QUADRATIC,
)
