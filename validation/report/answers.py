"""What a conformance run found, in the few tables that the terminal and the page open with."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from refimpl_validation.case import Outcome
from refimpl_validation.report.overview import counts

LAYERS = {"library": "Library", "plain": "Plain definitions"}
SOURCES = {"r-package": "R packages", "r-composed": "Our own R"}
OTHER_EVIDENCE = {"high-precision": "50-digit arithmetic", "simulation": "Known truths, simulated"}
TOLERANCES = (
    "Closed forms must agree to 10 digits. Optimisers and ill-conditioned inputs get more room."
)
IN_BRIEF = {
    "reproduced": "recomputed, and it agrees",
    "close": "recomputed; a few digits differ",
    "consistent": "print against print; not recomputed",
    "misprint": "the print disagrees with itself",
    "depends": "on a choice the paper leaves open",
    "undecided": "the simulation cannot tell",
    "contradicted": "under every reading that we tried",
    "needs-data": "not run; see --data",
    "needs-full": "not decided; see --full",
    "not-stated": "not run; the paper omits a detail",
}

# By the first word of an operation's name. Any other word is a family of its own.
_FAMILIES = {
    "AR and VAR": ("ar", "var", "diagnostics"),
    "ARIMA": ("arima",),
    "Threshold": ("threshold",),
    "Linearity": ("linearity",),
    "STAR and EXPAR": ("star", "expar"),
    "Splines": ("basis", "spline"),
    "Penalised": ("penalised",),
    "Kernel": ("kernel", "fcar"),
    "SBLL and SBK": ("backfit",),
    "Smoothing": ("smoothing",),
    "Transfer": ("transfer",),
    "Solar": ("solar",),
    "Simulate, score": ("simulation", "measures", "rolling", "preparation", "forecast"),
}
_FAMILY_OF = {word: family for family, words in _FAMILIES.items() for word in words}


@dataclass(frozen=True)
class Agreement:
    """Of one layer with one source. A known difference or a skip is not among the ``cases``."""

    passed: int
    cases: int
    digits: float | None

    def __str__(self) -> str:
        return f"{self.passed}/{self.cases}" if self.cases else "-"

    @property
    def digits_text(self) -> str:
        return "" if self.digits is None else f"{self.digits:.1f}"


@dataclass(frozen=True)
class Parity:
    """A family's row. ``agreements`` goes by layer, and within that by source."""

    family: str
    agreements: Sequence[Agreement]
    differing: int
    skipped: int


def parity(outcomes: Sequence[Outcome]) -> list[Parity]:
    """A row for each family that was held to R, and one for all where there are several."""
    against_r = [outcome for outcome in outcomes if outcome.evidence in SOURCES]
    groups: dict[str, list[Outcome]] = defaultdict(list, {family: [] for family in _FAMILIES})
    for outcome in against_r:
        groups[_family(outcome)].append(outcome)
    rows = [_parity(name, members) for name, members in groups.items() if members]
    return rows + [_parity("All", against_r)] * (len(rows) > 1)


def _family(outcome: Outcome) -> str:
    word = outcome.id.partition("/")[0].partition(".")[0]
    return _FAMILY_OF.get(word, word.capitalize())


def by_paper(outcomes: Sequence[Outcome]) -> dict[str, list[Outcome]]:
    papers = defaultdict(list)
    for outcome in outcomes:
        if outcome.evidence == "published":
            papers[outcome.details.get("paper", "Other")].append(outcome)
    return dict(sorted(papers.items()))


def findings(outcomes: Sequence[Outcome]) -> dict[str, dict[str, int]]:
    """The papers' tables, figures and claims: each label's count in each paper and in all."""
    papers = by_paper(outcomes)
    if len(papers) > 1:
        papers["All"] = [outcome for members in papers.values() for outcome in members]
    counted = {paper: counts(members) for paper, members in papers.items()}
    every = next(reversed(counted.values()), {})
    return {name: {paper: each.get(name, 0) for paper, each in counted.items()} for name in every}


def other_evidence(outcomes: Sequence[Outcome]) -> dict[str, dict[str, int]]:
    return {
        title: counted
        for evidence, title in OTHER_EVIDENCE.items()
        if (counted := counts([outcome for outcome in outcomes if outcome.evidence == evidence]))
    }


def headlined(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """The sunspots, the river and then the speleothem."""
    order = {"Spline": 0, "River": 1}
    found = [outcome for outcome in outcomes if outcome.verdict.headline]
    return sorted(
        found, key=lambda outcome: order.get(outcome.details.get("paper", ""), len(order))
    )


def _parity(name: str, outcomes: Sequence[Outcome]) -> Parity:
    agreements = []
    for layer in LAYERS:
        for source in SOURCES:
            results = list(_judged([o for o in outcomes if o.evidence == source], layer))
            digits = min((digits for _, digits in results if digits is not None), default=None)
            passed = sum(status == "pass" for status, _ in results)
            agreements.append(Agreement(passed, len(results), digits))
    statuses = [outcome.verdict.status for outcome in outcomes]
    return Parity(name, agreements, statuses.count("known-difference"), statuses.count("skipped"))


def _judged(outcomes: Sequence[Outcome], layer: str) -> Iterator[tuple[str, float | None]]:
    for outcome in outcomes:
        # A case that stopped before any layer answered counts against the library.
        whole = {"library": {"status": outcome.verdict.status, "digits": outcome.verdict.digits}}
        result = outcome.details.get("layers", whole).get(layer)
        if result and result["status"] in ("pass", "fail"):
            yield result["status"], result["digits"]
