"""Check a candidate on a selection of cases."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tqdm import tqdm

from refimpl_validation.case import Outcome
from refimpl_validation.oracle import coverage, terminal
from refimpl_validation.oracle.candidate import Candidate, Functions, InProcess
from refimpl_validation.oracle.cases import FRESH, Selection, seed_or_drawn
from refimpl_validation.oracle.examiner import Examiner
from refimpl_validation.oracle.expected_failures import Source, read_entries
from refimpl_validation.report.overview import UNIMPLEMENTED


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """What :func:`check` found. An expected failure has the status "known-difference"."""

    candidate: str
    seed: int
    profile: str
    outcomes: Sequence[Outcome]
    quick: bool = False

    @property
    def failures(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.verdict.status == "fail"]

    @property
    def unimplemented(self) -> list[str]:
        return [outcome.id for outcome in self.outcomes if outcome.evidence == UNIMPLEMENTED]

    @property
    def unsupported(self) -> list[Outcome]:
        """The cases that the candidate declined."""
        return list(filter(coverage.is_declined, self.outcomes))

    @property
    def largest(self) -> dict[str, dict[str, int]]:
        """By operation, the most of each dimension in a case that passed."""
        return coverage.largest_sizes(filter(coverage.is_matched, self.outcomes))

    @property
    def exit_status(self) -> int:
        """1 for a failure, 2 where too little was checked for a success, and otherwise 0."""
        return 1 if self.failures else 2 if self.shortfall else 0

    @property
    def shortfall(self) -> str:
        """Why too little was checked; as a rule, empty."""
        if not {outcome.verdict.status for outcome in self.outcomes} & {"pass", "fail"}:
            return "nothing was checked"
        matched = filter(coverage.is_matched, self.outcomes)
        return coverage.shortfall(
            *({o.evidence for o in some} for some in (self.unsupported, matched))
        )

    def about(self) -> dict[str, Any]:
        """What the reports say of the run as a whole."""
        caveats = ["A quick check: no large case was asked."] * self.quick
        if declined := len(self.unsupported):
            caveats.append(f"Checked only in part: {declined} cases are unsupported.")
        return {
            "candidate": self.candidate,
            "seed": self.seed,
            "profile": self.profile,
            "quick": self.quick,
            "caveat": " ".join(caveats),
            "largest": self.largest,
            "coverage": coverage.in_words(self.outcomes),
        }

    def summary(self, *, verbose: bool = False) -> str:
        """The report that the command prints."""
        return terminal.render(self.outcomes, self.about(), verbose=verbose)

    def __repr__(self) -> str:
        return f"<Run: {self.summary().splitlines()[-1]}>"


def check(
    candidate: Candidate | Functions,
    *,
    seed: int | None = None,
    profile: str = "float64",
    fresh: int = FRESH,
    quick: bool = False,
    operations: Sequence[str] = (),
    patterns: Sequence[str] = (),
    ids: Sequence[str] = (),
    inputs: str | os.PathLike[str] | None = None,
    expected_failures: Source = (),
    complete: bool = False,
    explain: bool = True,
    fail_fast: bool = False,
    progress: bool = False,
) -> Run:
    """Check an implementation against the reference.

    Parameters
    ----------
    candidate
        A :class:`Program`, an :class:`InProcess`, or a dict of functions by operation.
    seed
        Of the fresh cases and the refusals. By default one is drawn.
    profile
        The candidate's precision: "float64" or "float32".
    fresh
        How many fresh cases each operation gets at each of its difficulties.
    quick
        Leave out the large cases.
    operations, patterns, ids
        Only these operations; only ids that hold one of these texts, such as "/fresh/"; only
        these very cases.
    inputs
        A file of your own requests, to check in place of the oracle's cases.
    expected_failures
        The file that lists them, or its lines.
    complete
        Fail the cases that the candidate declines as unsupported.
    explain
        Retry, trace and shrink the failures.
    fail_fast
        Stop at the first failure.
    progress
        Show a progress bar.

    Returns
    -------
    Run
        Look at its ``exit_status``: a run without failures may have checked nothing.
    """
    selection = Selection(
        seed=seed_or_drawn(seed),
        profile=profile,
        fresh=fresh,
        quick=quick,
        operations=operations,
        patterns=patterns,
        ids=ids,
        inputs=inputs,
    )
    entries, outcomes = read_entries(expected_failures), []
    with candidate if isinstance(candidate, Candidate) else InProcess(candidate) as entered:
        examiner = Examiner(entered, selection, entries, explain=explain, complete=complete)
        plan = tqdm(examiner.plan(), unit="case", leave=False, disable=not progress)
        for outcome in (each for case in plan for each in examiner.examine(case)):
            outcomes.append(outcome)
            if fail_fast and outcome.verdict.status == "fail":
                break
    quick = quick and not any(outcome.evidence in ("large", "own") for outcome in outcomes)
    return Run(entered.name, selection.seed, profile, outcomes, quick)
