"""Put ports to the oracle a case at a time, and tell a wrong value from any other failure."""

from dataclasses import replace
from functools import cache

from refimpl_validation.oracle import check
from refimpl_validation.oracle.cases import VARIANTS, Selection

from .port import HOUSEHOLDER, SINGLE

# The cheap cases come first, and of those the ones that no port can have memorised.
ORDER = ("rule", "fresh", "refusal", "fixed", "large")


def cases_of(operation, seed, **options):
    """Those of the default check. Each has the least seed that gives it the same inputs."""
    least = {"fixed": 0, "large": seed % VARIANTS}
    found = Selection(seed=seed, operations=operation, **options).cases()
    found.sort(key=lambda case: (ORDER.index(case.kind), case.kind == "fresh" and case.name[-1]))
    return [replace(case, seed=least.get(case.kind, seed)) for case in found]


def verdict(functions, case):
    options = {"seed": case.seed, "profile": case.profile, "explain": False}
    (outcome,) = check(functions, ids=[case.id], **options).outcomes
    return outcome.verdict


@cache
def tried(port, case):
    """A correct port's verdict, and the slips that it came by."""
    port = replace(port)
    return verdict({case.operation: port.functions()[case.operation]}, case), port.reached


def alarms(port, cases):
    verdicts = {case: tried(port, case)[0] for case in cases}
    return [
        f"{port.name}, {case.id}, seed {case.seed}: {found.message}"
        for case, found in verdicts.items()
        if found.status == "fail"
    ]


@cache
def catches(wrong, case):
    """The case passes without the slip, and fails on a value with it.

    A crash or a missing output does not count, nor a shape or a refusal unless that is the slip.
    """
    right, reached = tried(HOUSEHOLDER if case.profile == "float64" else SINGLE, case)
    if right.status != "pass" or not wrong.may_differ(reached):
        return False
    found = verdict(wrong.functions(case.profile), case)
    if found.status != "fail":
        return False
    if wrong.misjudges_rank:
        return "broke down" not in found.message
    return any(
        not each.agrees
        and ", got " in each.detail
        and (wrong.miscounts or "shape" not in each.detail)
        for each in found.comparisons
    )


def first_catch(wrong, cases):
    return next((case for case in cases if catches(wrong, case)), None)
