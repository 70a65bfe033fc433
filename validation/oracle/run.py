"""Check a candidate on a selection of cases."""

from collections.abc import Sequence
from dataclasses import dataclass

from tqdm import tqdm

from refimpl_validation.case import Outcome
from refimpl_validation.oracle import terminal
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

    @property
    def failures(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.verdict.status == "fail"]

    @property
    def unimplemented(self) -> list[str]:
        return [outcome.id for outcome in self.outcomes if outcome.evidence == UNIMPLEMENTED]

    @property
    def exit_status(self) -> int:
        """1 for a failure, 2 where nothing passed or failed, and otherwise 0."""
        statuses = {outcome.verdict.status for outcome in self.outcomes}
        return 1 if "fail" in statuses else 0 if "pass" in statuses else 2

    def summary(self, *, verbose: bool = False) -> str:
        """The report that the command prints."""
        heading = f"{self.candidate}, seed {self.seed}, {self.profile}"
        return terminal.render(self.outcomes, heading, verbose=verbose)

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
    expected_failures: Source = (),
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
    expected_failures
        The file that lists them, or its lines.
    explain
        Trace and shrink the failures.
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
    )
    entries, outcomes = read_entries(expected_failures), []
    with candidate if isinstance(candidate, Candidate) else InProcess(candidate) as entered:
        examiner = Examiner(entered, entries, explain)
        for case in tqdm(examiner.plan(selection), unit="case", leave=False, disable=not progress):
            outcomes.append(examiner.examine(case))
            if fail_fast and outcomes[-1].verdict.status == "fail":
                break
    return Run(entered.name, selection.seed, profile, outcomes)
