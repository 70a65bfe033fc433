"""What Patrick, Harvill and Sims (2015) say of their processes and their knots."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from refimpl.core.types import Matrix, Vector
from refimpl.plain.backfitting import interior_knots
from refimpl.plain.series import lag_matrix
from refimpl.simulation import FCARProcess, sbll_expar, sbll_sine
from refimpl.simulation.known import BURN_IN
from refimpl_validation.case import Case, Context, KnownDifference, Verdict, judge
from refimpl_validation.compare import claim, compare
from refimpl_validation.published.sbll_efficiency import STUDY
from refimpl_validation.studies import paired, sbll
from refimpl_validation.studies.claims import Evidence
from refimpl_validation.studies.paired import Contrast
from refimpl_validation.studies.replication import SEED, simulate_stable
from refimpl_validation.studies.sbll import EXAMPLES, LENGTHS, ORDERS
from refimpl_validation.tolerances import CLOSED_FORM, EXACT, PINNED

# "Roughly proportional" allows this factor.
_ROUGHLY = 1.25


def cases() -> Iterator[Case]:
    yield STUDY.check(
        "equation-8", "Equation (8)", "σ makes the errors heteroscedastic.", _heteroscedastic
    )
    yield STUDY.claim(
        "variance-proportional-to-p",
        "Equation (8)",
        "With σ corrected, the errors' variance is proportional to p within a factor of 1.25.",
        _proportional,
    )
    yield STUDY.check(
        "example-4.1-roots",
        "Example 4.1",
        "The characteristic polynomial of a has its roots inside the unit circle.",
        _signed_roots,
    )
    yield STUDY.check(
        "ergodic-by-bounds",
        "Examples 4.1 to 4.3",
        "The bounds of the coefficient functions ensure geometric ergodicity.",
        _bound_roots,
    )
    yield STUDY.check(
        "example-4.2-as-printed", "Example 4.2", "The printed process can be simulated.", _unsquared
    )
    yield STUDY.check(
        "knot-count",
        "Section 2.1",
        "At the paper's lengths and orders, our knot rule gives at most n/2 coefficients.",
        _knot_count,
    )


def _shocks(count: int, length: int) -> Matrix:
    return np.random.default_rng(SEED).standard_normal((count, BURN_IN + length))


def _errors(process: FCARProcess, y: Vector) -> Vector:
    """σ times the shock, from the first time that has all its lags."""
    start = process.memory
    u = y[start - process.delay : -process.delay]
    terms = process.coefficient_functions(u).to_numpy() * lag_matrix(y, process.lags, start)
    return np.asarray(y[start:] - terms.sum(axis=1))


def _heteroscedastic(context: Context) -> Verdict:
    shocks, scales = _shocks(1, LENGTHS[-1])[0], {}
    for name, printed in (("as printed", True), ("corrected", False)):
        process = sbll_sine(4, printed=printed)
        errors = _errors(process, np.asarray(process.simulate(LENGTHS[-1], shocks=shocks)))
        scales[name] = errors / shocks[-len(errors) :]
    literal = scales["as printed"]
    constant = compare("σ as printed", literal, np.full(len(literal), 0.1), CLOSED_FORM)
    cause = (
        "As printed, the fraction has the same numerator and denominator, so σ is the constant "
        "0.1 √p / 2. Our simulations take the denominator as 5 + exp(…)."
    )
    return judge(
        [claim("σ varies", not constant.agrees, constant.detail)],
        known=KnownDifference(cause, [constant]),
        tables={"σ along one series, p = 4": pd.DataFrame(scales).agg(["min", "max"]).T},
    )


def _proportional(context: Context) -> Evidence:
    contrasts, runs = [], []
    for example in ("4.1", "4.2"):
        per_lag = []
        for order in ORDERS:
            process, run = EXAMPLES[example](order), sbll.study(example, order, context)
            variances = np.array([np.mean(_errors(process, y) ** 2) for y in run["series"]])
            per_lag.append(paired.ratio_of_means(variances, np.full(len(variances), order)))
            runs.append(run)
        name = f"Example {example}, variance/p at p = 10 over p = 4"
        change = paired.quotient(per_lag[1], per_lag[0])
        contrasts.append(Contrast(name, change, above=1 / _ROUGHLY, below=_ROUGHLY))
    return Evidence(contrasts, runs)


def _largest_root(coefficients: Vector) -> float:
    return float(np.abs(np.roots(np.r_[1, -coefficients])).max())


def _signed_roots(context: Context) -> Verdict:
    paper = context.fixtures.published("sbll")["example_4.1_a"]
    roots = {order: _largest_root(np.array(paper[str(order)])) for order in ORDERS}
    shown = " and ".join(f"{root:.3f} for p = {order}" for order, root in roots.items())
    note = f"The largest modulus is {shown}."
    return judge([claim("the roots are inside", max(roots.values()) < 1, note)], note=note)


def _bound_roots(context: Context) -> Verdict:
    # The grid holds a peak of each sine, the centre of each bell and both sides of each step.
    grid, roots = np.linspace(-1, 1, 19), {}
    for (example, make), order in product(EXAMPLES.items(), ORDERS):
        bounds = make(order).coefficient_functions(grid).abs().max().to_numpy()
        roots[f"Example {example}, p = {order}"] = _largest_root(bounds)
    values = list(roots.values())
    span = f"from {min(values):.2f} to {max(values):.2f}"
    cause = (
        "A bound on the functions helps only through their absolute values. With those in the "
        f"characteristic polynomial, its largest root is {span} for the six processes, so the "
        "argument fails. That does not make them unstable: the studies count diverging series."
    )
    pinned = context.fixtures.published("sbll")["ours"]["bound_roots"]
    return judge(
        [claim("the roots are inside", max(values) < 1, span)],
        known=KnownDifference(cause, [compare("largest roots", values, pinned, PINNED)]),
        tables={"With the bounds as coefficients": pd.DataFrame({"largest root": roots})},
    )


def _unsquared(context: Context) -> Verdict:
    count, length = 500 if context.full else 10, LENGTHS[0]
    shocks = _shocks(count, length)
    processes = [sbll_expar(order, printed=True) for order in ORDERS]
    lost = [count - len(simulate_stable(process, length, shocks)) for process in processes]
    cause = (
        f"With exp(-δu), {lost[0]} of {count} series diverge for p = 4 and {lost[1]} for p = 10, "
        f"within {BURN_IN + length} steps. Our simulations take the EXPAR form, exp(-δu²)."
    )
    return judge(
        [compare("diverging series", lost, [0, 0], EXACT)],
        known=KnownDifference(cause, [compare("diverging series", lost, [count, count], EXACT)]),
    )


def _knot_count(context: Context) -> Verdict:
    share = max(
        order * (interior_knots(length - order, order) + 1) / length
        for order, length in product(ORDERS, LENGTHS)
    )
    note = (
        f"At the paper's lengths and orders it has at most {share:.2f} n. That does not make Z'Z "
        "invertible: the tables of efficiencies count the singular pilots."
    )
    return judge([claim("at most n/2", share <= 0.5, note)], note=note)
