"""A case is one method, on one input, against one source of truth."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from refimpl_validation.compare import Comparison
from refimpl_validation.fixtures import FixtureStore
from refimpl_validation.operation import Operation, Values
from refimpl_validation.tolerances import Tolerance

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Evidence = Literal["r-package", "r-composed", "published", "high-precision", "simulation"]
Status = Literal["pass", "fail", "known-difference", "not-checkable", "skipped"]
STATUSES: tuple[Status, ...] = ("pass", "known-difference", "not-checkable", "skipped", "fail")

Finding = Literal[
    "reproduced",
    "close",
    "consistent",
    "misprint",
    "depends",
    "undecided",
    "contradicted",
    "needs-data",
    "needs-full",
    "not-stated",
    "r-differs",
    "our-limit",
]
FINDINGS: Mapping[Finding, str] = {
    "reproduced": "Recomputed from data, or by rerunning the simulation, and it agrees.",
    "close": "Recomputed. Some digits differ, by a stated small amount, and the conclusion stands.",
    "consistent": "The print agrees with itself. Nothing was recomputed.",
    "misprint": "The print disagrees with itself, or cannot be meant.",
    "depends": "It holds under some natural readings of a choice that the paper leaves open, and "
    "not under others.",
    "undecided": "The simulation cannot tell.",
    "contradicted": "The paper says it, and it fails under every natural reading that we tried.",
    "needs-data": "Not run: it needs data that refimpl does not hold.",
    "needs-full": "Not decided: a quick run is too small, and --full decides.",
    "not-stated": "Not run: the paper leaves out a number or a setting that the check needs.",
    "r-differs": "R is wrong, or has another convention.",
    "our-limit": "Our own method falls short.",
}
"""What each finding means, in the order in which reports count them."""

_OF_KNOWN_DIFFERENCES: Mapping[str, Finding] = {
    "r-package": "r-differs",
    "r-composed": "r-differs",
    "high-precision": "our-limit",
    "simulation": "our-limit",
}


@dataclass(frozen=True, kw_only=True)
class Context:
    """What a run was asked for.

    ``full`` runs simulations at full size, and ``replications`` runs the papers' simulations with
    that many series instead. ``data`` holds the files that the user supplied, by name, and
    ``reading`` the keywords of ``read_table`` for them.
    """

    fixtures: FixtureStore = field(default_factory=FixtureStore)
    live: bool = False
    full: bool = False
    data: Mapping[str, Path] = field(default_factory=dict)
    reading: Mapping[str, Any] = field(default_factory=dict)
    jobs: int = 1
    dask: str | None = None
    checkpoint: Path | None = None
    progress: bool = False
    replications: int | None = None


@dataclass(frozen=True)
class Headline:
    """A result that a report opens with: a title, and a few lines of at most 96 characters."""

    title: str
    lines: Sequence[str]


@dataclass(frozen=True, eq=False)
class Verdict:
    """What a case found. Tables and figures go by caption; a figure is drawn only if wanted.

    ``status`` decides the exit status, and ``finding`` says what a reader should conclude. Read it
    from the ``Outcome``, which supplies it where it follows from the evidence.
    """

    status: Status
    message: str = ""
    comparisons: Sequence[Comparison] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    figures: Mapping[str, Callable[[], "Figure"]] = field(default_factory=dict)
    finding: Finding | None = None
    headline: Headline | None = None

    @property
    def digits(self) -> float | None:
        return min((c.digits for c in self.comparisons if c.digits is not None), default=None)


@dataclass(frozen=True)
class KnownDifference:
    """Why we differ, and our own values compared with their pins."""

    cause: str
    pins: Sequence[Comparison]


def judge(
    comparisons: Sequence[Comparison],
    *,
    known: KnownDifference | None = None,
    note: str = "",
    tables: Mapping[str, pd.DataFrame] | None = None,
    figures: Mapping[str, Callable[[], "Figure"]] | None = None,
    finding: Finding | None = None,
    headline: Headline | None = None,
) -> Verdict:
    """Pass if all comparisons agree. A known difference must still differ, and hold its pins.

    A failure drops the ``finding`` and the ``headline``, which were written for another result.
    """
    differing = "; ".join(str(each) for each in comparisons if not each.agrees)
    status: Status
    if not comparisons:
        status, message = "fail", "nothing was compared"
    elif known is None:
        status, message = ("fail", differing) if differing else ("pass", note)
    elif moved := "; ".join(str(pin) for pin in known.pins if not pin.agrees):
        status, message = "fail", f"our pinned value moved. {moved}"
    elif not known.pins:
        status, message = "fail", "a known difference must pin our own value"
    elif not differing:
        status, message = "fail", "the known difference is gone: make this an ordinary case"
    else:
        status, message = "known-difference", f"{known.cause} {note}".strip()
    if status == "fail":
        finding = headline = None
    return Verdict(status, message, comparisons, tables or {}, figures or {}, finding, headline)


def decided_in_full(verdict: Verdict, context: Context) -> Verdict:
    """For a simulated rate: a quick run can show a gross error, but is too small for a pass."""
    if context.full or verdict.status != "pass":
        return verdict
    message = f"A quick run is too small to decide this; --full decides. {verdict.message}"
    return replace(verdict, status="not-checkable", message=message, finding="needs-full")


@dataclass(frozen=True, kw_only=True, eq=False)
class RCase:
    """An operation against an R function that takes the same inputs by name.

    Attributes
    ----------
    name
        Unique within the operation. The id is "operation/name".
    data
        Builds the arrays, when R is asked. Other runs read them from the fixture.
    options
        The other inputs. A fixture recorded with different ones is stale.
    r_function
        Defined in a file of ``r/``. It returns a named list of the operation's outputs.
    packages
        The R packages whose functions it calls.
    omits
        Outputs that this R function has no answer for. Any other that it lacks is a failure.
    tolerances
        Replacements by output; "*" replaces the closed-form tolerance wherever that stands.
    known
        The cause, where R's answer is wrong or follows another convention. The R function then
        also returns the right value of each such output as ``right_<output>``, which is the pin.
    """

    operation: Operation
    name: str
    data: Callable[[], Values]
    options: Mapping[str, Any] = field(default_factory=dict)
    r_function: str
    packages: Sequence[str] = ("stats",)
    evidence: Evidence = "r-package"
    omits: Sequence[str] = ()
    tolerances: Mapping[str, Tolerance] = field(default_factory=dict)
    known: str = ""

    @property
    def id(self) -> str:
        return f"{self.operation.name}/{self.name}"

    @property
    def method(self) -> str:
        return self.operation.method

    @property
    def fixtures(self) -> Sequence[str]:
        return (self.id,)


@dataclass(frozen=True, kw_only=True, eq=False)
class Check:
    """A case that needs no R: a published number or claim, a simulation, or exact arithmetic.

    Attributes
    ----------
    fixtures
        The files of published numbers that it reads, such as "published/spline".
    paper, item, statement
        For the page of verdicts: "Spline", "Table 2", and what is checked, in a sentence.
    needs
        The name under which ``--data NAME=FILE`` supplies data that are not public. Without it
        ``run`` is not called.
    without_data
        What can be checked instead, such as the print against itself. By default nothing can.
    """

    id: str
    method: str
    evidence: Evidence
    run: Callable[[Context], Verdict]
    fixtures: Sequence[str] = ()
    paper: str = ""
    item: str = ""
    statement: str = ""
    needs: str = ""
    without_data: Callable[[Context], Verdict] | None = None


Case = RCase | Check


@dataclass(frozen=True, eq=False)
class Outcome:
    """A line of a report."""

    id: str
    method: str
    evidence: str
    verdict: Verdict
    seconds: float = 0.0
    details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def finding(self) -> Finding | None:
        """None for a plain match with R or the referee, a failure, a skip and an oracle's case."""
        status = self.verdict.status
        if status in ("fail", "skipped"):
            return None
        if self.verdict.finding is not None:
            return self.verdict.finding
        if status == "not-checkable":
            return "needs-data"
        if status == "known-difference":
            return _OF_KNOWN_DIFFERENCES.get(self.evidence)
        return "reproduced" if self.evidence == "simulation" else None


def count_findings(labels: Iterable[str]) -> dict[str, int]:
    """How often each label occurs, in the order of reports.

    A case's label is its finding, or its status where it has none.
    """
    counts = Counter(labels)
    return {label: counts[label] for label in ("pass", *FINDINGS, *STATUSES) if counts[label]}


def exit_status(outcomes: Sequence[Outcome]) -> int:
    """1 for a failure, 2 where nothing was checked, and otherwise 0."""
    statuses = {outcome.verdict.status for outcome in outcomes}
    return 1 if "fail" in statuses else 0 if statuses & {"pass", "known-difference"} else 2
