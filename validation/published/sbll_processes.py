"""What Patrick, Harvill and Sims (2015) say of their processes."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from refimpl.core.types import Matrix, Vector
from refimpl.plain.series import lag_matrix
from refimpl.simulation import FCARProcess, sbll_expar, sbll_sine
from refimpl.simulation.known import BURN_IN
from refimpl_validation.case import Case, Context, KnownDifference, Verdict, judge
from refimpl_validation.compare import claim, compare
from refimpl_validation.published.sbll_efficiency import STUDY
from refimpl_validation.studies.replication import SEED, simulate_stable
from refimpl_validation.studies.sbll import EXAMPLES, LENGTHS, ORDERS
from refimpl_validation.tolerances import CLOSED_FORM, EXACT, PINNED

_SERIES = 20


def cases() -> Iterator[Case]:
    yield STUDY.check(
        "equation-8", "Equation (8)", "σ makes the errors heteroscedastic.", _heteroscedastic
    )
    yield STUDY.check(
        "example-4.2-as-printed", "Example 4.2", "The process has exp(-δu) in it.", _unsquared
    )
    yield STUDY.check(
        "ergodic-by-bounds",
        "Examples 4.1 to 4.3",
        "The coefficients' bounds keep the roots inside the unit circle, which ensures ergodicity.",
        _roots,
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
        finding="misprint",
    )


def _largest_root(coefficients: Vector) -> float:
    return float(np.abs(np.roots(np.r_[1, -coefficients])).max())


def _roots(context: Context) -> Verdict:
    """Example 4.1 prints the polynomial with the signed a, and argues from the bounds ±|a|."""
    paper = context.fixtures.published("sbll")
    signed = {
        f"Example 4.1, p = {order}": _largest_root(np.array(a))
        for order, a in paper["example_4.1_a"].items()
    }
    # The grid holds a peak of each sine, the centre of each bell and both sides of each step.
    grid, bounded = np.linspace(-1, 1, 19), {}
    for (example, make), order in product(EXAMPLES.items(), ORDERS):
        bounds = make(order).coefficient_functions(grid).abs().max().to_numpy()
        bounded[f"Example {example}, p = {order}"] = _largest_root(bounds)
    table = pd.DataFrame({"with the bounds": bounded, "with the signed a": signed})
    with_bounds, as_printed = (
        claim(f"the roots are inside, {name}", roots.max() < 1, f"up to {roots.max():.3f}")
        for name, roots in table.items()
    )
    cause = (
        "The roots are inside for the signed coefficients of Example 4.1, but outside for the "
        "bounds of all six processes, and it is the bounds that the argument needs. That leaves "
        "ergodicity unproved, not disproved."
    )
    pin = compare("largest roots", list(bounded.values()), paper["ours"]["bound_roots"], PINNED)
    return judge(
        [as_printed, with_bounds],
        known=KnownDifference(cause, [as_printed, pin]),
        tables={"The largest root": table},
        finding="depends",
    )


def _unsquared(context: Context) -> Verdict:
    length = LENGTHS[0]
    processes = [sbll_expar(order, printed=True) for order in ORDERS]
    stable = [len(simulate_stable(each, length, _shocks(_SERIES, length))) for each in processes]
    cause = (
        f"As printed it diverges, in all {_SERIES} series of each order that we simulate. We take "
        "the EXPAR form, exp(-δu²)."
    )
    return judge(
        [compare("stable series", stable, [_SERIES, _SERIES], EXACT)],
        known=KnownDifference(cause, [compare("stable series", stable, [0, 0], EXACT)]),
        finding="misprint",
    )
