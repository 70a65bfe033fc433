"""The simulations of Patrick and Harvill: sections 3.1 and 4.4."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from refimpl.core.types import Matrix, Vector
from refimpl.simulation import sbk_expar2
from refimpl_validation.case import Case, Context, KnownDifference, Verdict, judge
from refimpl_validation.compare import compare
from refimpl_validation.studies import figures, paired, sbk
from refimpl_validation.studies.claims import Evidence, Readings, Study, answers
from refimpl_validation.studies.paired import Contrast, Estimate
from refimpl_validation.studies.replication import Replications
from refimpl_validation.studies.sbk import EQUATIONS, LENGTHS
from refimpl_validation.tolerances import CLOSED_FORM, PINNED

STUDY = Study("sbk", "SBK", "SBK simulations")

# "Much smaller" is by a quarter or more.
_MUCH_SMALLER = 0.75
_FIGURES = {4: 1, 5: 2}


def cases() -> Iterator[Case]:
    yield STUDY.check(
        "equation-4", "Equation (4)", "The process is the EXPAR of Cai, Fan and Yao.", _garbled
    )
    yield STUDY.claim(
        "figure-1",
        "Figure 1",
        "With two lags, SBK's MSE is much smaller than local linear's on short series, and the "
        "two draw closer as n grows.",
        _figure_1,
    )
    yield STUDY.claim(
        "figure-2",
        "Figure 2",
        "With six lags, SBK does much better on short series, and local linear does not get as "
        "close as with two.",
        _figure_2,
    )
    yield STUDY.check("figure-3-time", "Figure 3", "SBK takes much less time.", _times)
    yield STUDY.check(
        "section-4.4", "Section 4.4", "The three forecasters' bias and error by lead.", _quoted
    )


def _ratio(ours: Vector, theirs: Vector) -> Estimate:
    """The literal ratio is that of the medians, which boxplots show."""
    return paired.geometric_mean(ours / theirs, literal=np.median(ours) / np.median(theirs))


def _much_smaller(ours: Matrix, theirs: Matrix) -> list[Contrast]:
    return [
        Contrast(f"SBK/LL, n = {n}", _ratio(ours[:, i], theirs[:, i]), below=_MUCH_SMALLER)
        for i, n in enumerate(LENGTHS[:2])
    ]


def _narrowing(ours: Matrix, theirs: Matrix) -> Estimate:
    """How much nearer the two geometric means lie at n = 1,000 than at n = 100."""
    logs = np.log([ours[:, [0, -1]], theirs[:, [0, -1]]])
    centres = logs.mean(axis=1, keepdims=True)
    # To first order, each series' share in a geometric mean.
    shares = np.exp(centres) * (1 + logs - centres)
    gaps = shares[1] - shares[0]
    return paired.mean(gaps * np.sign(gaps.mean(axis=0)) @ [1, -1])


def _evidence(equation: int, readings: Readings, runs: list[Replications], words: str) -> Evidence:
    by_reading = sbk.by_reading(runs[0])
    ratios = {
        reading: [paired.geometric_mean(each).value for each in (ours / theirs).T]
        for reading, (ours, theirs) in by_reading.items()
    }
    table = pd.DataFrame(ratios, index=[f"n = {length}" for length in LENGTHS]).T
    table["the claim"] = answers(readings)
    draw = partial(figures.squared_errors, equation, runs[0])
    return Evidence(
        readings,
        runs,
        words,
        tables={"SBK's MSE over local linear's": table},
        figures={f"Figure {_FIGURES[equation]}, redrawn": draw},
    )


def _figure_1(context: Context) -> Evidence:
    runs = sbk.study(4, context)
    readings = {
        reading: [*_much_smaller(*mse), Contrast("the gap narrows", _narrowing(*mse), above=0)]
        for reading, mse in sbk.by_reading(runs).items()
    }
    words = (
        "The paper gives no bandwidth. SBK leads by a quarter or more only when both rivals have a "
        "narrow one and its pilot has fewer knots than section 2.1 suggests; with rule-of-thumb "
        "bandwidths local linear is level or ahead."
    )
    return _evidence(4, readings, [runs], words)


def _figure_2(context: Context) -> Evidence:
    runs, readings = [sbk.study(5, context), sbk.study(4, context)], {}
    six, two = (sbk.by_reading(each) for each in runs)
    for reading, mse in six.items():
        long, with_two = (_ratio(*(each[:, -1] for each in m)) for m in (mse, two[reading]))
        readings[reading] = [
            *_much_smaller(*mse),
            Contrast("SBK/LL, n = 1000", long, below=1),
            Contrast("that over equation (4)'s", paired.quotient(long, with_two), below=1),
        ]
    words = (
        "Over all observed u it holds with every bandwidth that we tried. On the central 95% of u "
        "it holds only with the narrowest: with the others local linear catches up, so much of "
        "SBK's lead comes from the sparse tails."
    )
    return _evidence(5, readings, runs, words)


def _garbled(context: Context) -> Verdict:
    ours = context.fixtures.published("sbk")["ours"]["a2"]
    literal, expar = (
        sbk_expar2(printed=printed).coefficient_functions(ours["u"]).iloc[:, 1]
        for printed in (True, False)
    )
    cause = (
        "The brackets of a2 are misplaced: as printed it is unbounded, which no EXPAR coefficient "
        "is. We take the same constants in the form of a1."
    )
    return judge(
        [compare("a2", literal, expar, CLOSED_FORM)],
        known=KnownDifference(cause, [compare("our a2", expar, ours["values"], PINNED)]),
        tables={"a2(u)": pd.DataFrame({"as printed": literal, "ours": expar}).T},
        finding="misprint",
    )


def _times(context: Context) -> Verdict:
    runs = {equation: sbk.study(equation, context) for equation in EQUATIONS}
    ratios = {}
    for (equation, run), (row, length) in product(runs.items(), enumerate(LENGTHS)):
        ours, theirs = run["seconds"][:, row].sum(axis=0)
        # A coarse clock can read zero.
        ratios[f"equation ({equation}), n = {length}"] = ours / theirs if theirs else np.nan
    return Verdict(
        "not-checkable",
        "The figure times the authors' R programs, which the paper does not give. Our own CPU "
        "times would say nothing about theirs.",
        tables={"Our CPU time": pd.DataFrame({"SBK over local linear": ratios})},
        figures={"Figure 3, redrawn": partial(figures.fitting_times, runs)},
        finding="not-stated",
    )


def _quoted(context: Context) -> Verdict:
    return Verdict(
        "not-checkable",
        "The section reports a study by Harvill and Ray (2005). It prints neither the coefficients "
        "of that study's STAR and VAR(2) processes nor any of its errors.",
        finding="not-stated",
    )
