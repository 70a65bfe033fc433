"""A case's finding, beside its status."""

from typing import get_args

import pytest

from refimpl_validation.case import (
    FINDINGS,
    Context,
    Finding,
    Headline,
    Outcome,
    Verdict,
    count_findings,
    decided_in_full,
    judge,
)
from refimpl_validation.compare import claim


@pytest.mark.parametrize(
    ("evidence", "status", "stated", "finding"),
    [
        ("r-package", "pass", None, None),
        ("high-precision", "pass", None, None),
        ("r-composed", "known-difference", None, "r-differs"),
        ("high-precision", "known-difference", None, "our-limit"),
        ("simulation", "known-difference", None, "our-limit"),
        ("simulation", "pass", None, "reproduced"),
        ("published", "not-checkable", None, "needs-data"),
        ("published", "not-checkable", "not-stated", "not-stated"),
        ("published", "pass", "consistent", "consistent"),
        ("published", "pass", None, None),
        ("published", "fail", "reproduced", None),
        ("fresh", "known-difference", None, None),
    ],
)
def test_the_finding_of_an_outcome(evidence, status, stated, finding):
    assert Outcome("id", "method", evidence, Verdict(status, finding=stated)).finding == finding


def test_a_failure_keeps_no_conclusion():
    said = {"finding": "reproduced", "headline": Headline("Title", ["It agrees."])}
    passed, failed = (judge([claim("it", holds, "")], **said) for holds in (True, False))
    assert (passed.finding, passed.headline) == tuple(said.values())
    assert (failed.status, failed.finding, failed.headline) == ("fail", None, None)


def test_a_quick_pass_needs_the_full_run():
    assert decided_in_full(Verdict("pass"), Context()).finding == "needs-full"


def test_every_finding_is_explained_and_counted_in_order():
    assert tuple(FINDINGS) == get_args(Finding)
    counts = count_findings(["fail", "misprint", "pass", "reproduced", "misprint"])
    assert list(counts.items()) == [("pass", 1), ("reproduced", 1), ("misprint", 2), ("fail", 1)]
