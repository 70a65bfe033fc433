"""Put ports to the oracle, and tell a wrong value from any other failure."""

from refimpl_validation.oracle import check

# The default check is these two together. The fixed cases are the same for every seed.
FIXED = ("/fixed/",)
DRAWN = ("/fresh/", "/refusal/")


def outcomes(functions, operation, **options):
    return check(functions, operations=[operation], explain=False, quick=True, **options).outcomes


def fails_on_a_value(outcome, port):
    """Not by a crash, a refusal or a missing output, nor by a shape unless that is the slip."""
    return outcome.verdict.status == "fail" and any(
        not each.agrees and ", got " in each.detail and ("shape" in each.detail) == port.miscounts
        for each in outcome.verdict.comparisons
    )


def passed(found):
    return {outcome.id for outcome in found if outcome.verdict.status == "pass"}


def catches(port, found, unslipped):
    """The cases that the port passes without its slip, and fails on a value with it."""
    return {each.id for each in found if fails_on_a_value(each, port)} & passed(unslipped)
