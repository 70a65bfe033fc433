"""The spline pilot, and the backfitted estimators SBLL and SBK."""

import math

import numpy as np

from . import kernel
from .arithmetic import root_mean_squares, solve
from .port import implements


@implements("backfit.pilot")
def pilot(port, response, regressors, functional_variable):
    kernel.check_sample(response, regressors, functional_variable)
    u, (n, p) = port.stored(functional_variable), regressors.shape
    bound = min(n**0.25 * math.log(n), n / (2 * p) - 1)
    count = max(0, round(bound) if port.has("knot-count-rounded") else math.floor(bound))
    knots = u.min() + (u.max() - u.min()) * port.stored(range(count + 2)) / (count + 1)
    if port.has("knots-by-a-step"):
        knots = u.min() + (u.max() - u.min()) / (count + 1) * port.stored(range(count + 2))
    bins = np.searchsorted(knots[1:-1], u, "left" if port.has("right-closed-bins") else "right")
    bins = np.minimum(bins, port.cap("64-bins", count + 1, 64) - 1)
    taken = u < u.max() if port.has("open-last-knot") else True
    scales = 1 if port.has("unscaled-regressors") else root_mean_squares(port, regressors)
    members = [np.flatnonzero((bins == number) & taken) for number in range(count + 1)]
    fits = []
    for rows in members:
        rows = rows[: port.cap("bin-buffer", len(rows), 256)]
        fits.append(solve(port, (regressors[rows] / scales)[None], response[None, rows, None]))
    return {
        "knots": knots,
        "pilot": np.array([each.coefficients[0, :, 0] for each in fits])[bins] / scales,
        "rows": list(map(len, members)),
        "deficient": [each.rank[0] < p for each in fits],
    }


@implements("backfit.pseudo_responses")
def pseudo_responses(port, response, regressors, functional_variable, pilot):
    kernel.check_sample(response, regressors, functional_variable)
    columns = np.repeat(response[:, None], regressors.shape[1], axis=1)
    p = regressors.shape[1]
    for kept, removed in np.ndindex(p, p - p % 8 if port.has("term-remainder", p > 8) else p):
        if removed < kept or (removed > kept and not port.has("only-earlier-terms-removed")):
            columns[:, kept] -= pilot[:, removed] * regressors[:, removed]
    return {"pseudo_responses": columns}


class Backfit(kernel.LocalFit):
    def __init__(self, port, response, regressors, u, bandwidth, sequential, **options):
        self.port, self.response, self.regressors, self.u = port, response, regressors, u
        self.pilot = pilot(port, response, regressors, u)["pilot"]
        if port.has("always-local-linear") and options["degree"] == 0:
            options["degree"] = 1
        current, self.terms = self.pilot.copy(), []
        for j in range(regressors.shape[1]):
            pseudo = pseudo_responses(port, response, regressors, u, current)["pseudo_responses"]
            place = 0 if port.has("first-bandwidth-for-all") else port.cap("8-bandwidths", j, 7)
            width = None if bandwidth is None else bandwidth[place % len(bandwidth)]
            term = kernel.LocalFit(port, pseudo[:, j], regressors[:, [j]], u, width, **options)
            self.terms.append(term)
            if sequential and not port.has("sequential-ignored"):
                current[:, j] = term.at(u)["functions"][:, 0]
        self.bandwidth = port.array([term.bandwidth for term in self.terms])

    def at(self, points, resid=None):
        found = [term.at(points, resid) for term in self.terms]
        return {name: np.hstack([each[name] for each in found]) for name in found[0]}


@implements("backfit.fit")
def fit(port, response, regressors, functional_variable, points, **options):
    model = Backfit(port, response, regressors, functional_variable, **options)
    smoothed = np.column_stack([term.response for term in model.terms])
    return model.outputs(points) | {"pilot": model.pilot, "pseudo_responses": smoothed}


@implements("backfit.forecast")
def forecast(port, **inputs):
    return kernel.forecast(port, estimator=Backfit, **inputs)
