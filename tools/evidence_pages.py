"""docs/validation-matrix.md and docs/verdicts.md, from the JSON report of a full run."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from refimpl_validation.case import FINDINGS, RCase, count_findings
from refimpl_validation.registry import all_cases, catalogue
from refimpl_validation.runner import tolerance_for

Record = dict[str, Any]

_ORIGIN = "`tools/make_docs.py` writes this page from `refimpl-validate --full --json FILE`."
_PAPERS = {
    "Spline": "Montoril, Morettin and Chiann, *Spline Estimation of Functional Coefficient "
    "Regression Models for Nonlinear Time Series with Correlated Errors*.",
    "SBLL": "Patrick, Harvill and Sims (2015), *Spline-backfitted kernel forecasting for "
    "functional-coefficient autoregressive models*, arXiv:1502.03486.",
    "SBK": "Patrick and Harvill, *Semiparametric Forecasting of Nonlinear Temporal Processes*.",
    "Dissertation": "Sims (2017), *Modeling Nonlinear, Nonstationary, Vector Time Series*, Baylor "
    "University.",
    "River": "The spline transfer-function study of the Jökulsá Eystri river. Our copy has no "
    "title or author.",
}
# By case, how the captions of the tables that the page shows begin. The report has all of them.
_SHOWN = {
    "rase/table-1": ["RASE²"],
    "rase/sign": ["RASE²"],
    "sunspot/table-2": ["Each reading"],
    **{f"sbll/figure-{number}": ["The mode"] for number in (1, 3, 5)},
    **{f"sbll/figure-{number}": ["The comparisons"] for number in (2, 4, 6)},
    "sbll/efficiency-approaches-1": ["The median"],
    "sbll/naive-as-good-as-multistage": ["The comparisons", "By process", "Explosions"],
    "sbll/bootstrap-does-worse": ["The comparisons"],
    **{f"sbk/figure-{number}": ["SBK's MSE"] for number in (1, 2)},
    "river/table-2": ["Mean squared", "Each reading"],
}


def matrix_page(records: Sequence[Record]) -> str:
    by_operation = defaultdict(list)
    for record in records:
        by_operation[record["id"].split("/")[0]].append(record)
    operations = [
        [f"`{name}`", ", ".join(operation.covers), *_counts(by_operation.pop(name))]
        for name, operation in catalogue().items()
    ]
    others = defaultdict(list)
    for record in (record for group in by_operation.values() for record in group):
        others[record["method"], record["evidence"]].append(record)
    versions = {pair for record in records for pair in record.get("versions", {}).items()}
    blocks = [
        "# Validation matrix",
        f"{len(records):,} cases: {_tally(records)}. {_ORIGIN} [Validation](validation.md) "
        "explains the kinds of evidence, and [Verdicts](verdicts.md) the findings.",
        "## Against R",
        "Passes are counted by evidence. Digits are the worst among them.",
        _table(["Operation", "Covers", "r-package", "r-composed", "Other", "Digits"], operations),
        "Recorded with " + ", ".join(" ".join(pair) for pair in sorted(versions)) + ".",
        "## Against print, known truths and 50-digit arithmetic",
        _table(
            ["Subject", "Evidence", "Result"],
            [[*key, _tally(each)] for key, each in others.items()],
        ),
        "## Tolerances against R",
        _table(["Tolerance", "Relative", "Reason"], _tolerances()),
    ]
    return "\n\n".join(blocks) + "\n"


def verdicts_page(records: Sequence[Record]) -> str:
    graded = [record for record in records if record.get("paper")]
    papers = {paper: [r for r in graded if r["paper"] == paper] for paper in _PAPERS}
    counts = [count_findings(map(_label, each)) for each in (*papers.values(), graded)]
    meanings = {str(finding): meaning for finding, meaning in FINDINGS.items()}
    summary = [
        [f"`{label}`", meanings.get(label, ""), *(str(each.get(label, "")) for each in counts)]
        for label in counts[-1]
    ]
    blocks = [
        "# Verdicts on the papers",
        f"{len(graded)} tables, figures and claims of the five papers, each counted once. "
        f"{_ORIGIN} `refimpl-validate --full -v -k CASE` shows the numbers behind a row, and "
        "`--html` redraws the figures. [Studies](studies.md) says how a simulated claim is judged, "
        "and [Errata](errata.md) how we read each misprint and gap. A reading is one way to settle "
        "what a paper leaves open. In a capped RMPE no error counts for more than five standard "
        "deviations of its series; `literal` is the paper's own statistic.",
        _table(["Finding", "Meaning", *papers, "All"], summary),
    ]
    for paper, source in _PAPERS.items():
        ordered = sorted(papers[paper], key=lambda record: _natural(record["item"]))
        rows = [
            [r["item"], r["statement"], f"`{_label(r)}`", r["message"], f"`{r['id']}`"]
            for r in ordered
        ]
        blocks += [
            f"## {paper}",
            source,
            _table(["Place", "The paper has", "Finding", "We find", "Case"], rows),
            *(block for record in ordered for block in _statistics(record)),
        ]
    return "\n\n".join(blocks) + "\n"


def _statistics(record: Record) -> Iterator[str]:
    """The case's chosen tables, folded."""
    for start in _SHOWN.get(record["id"], ()):
        (caption,) = (each for each in record["tables"] if each.startswith(start))
        table = record["tables"][caption]
        rows = [
            [_cell(name), *map(_cell, row)]
            for name, row in zip(table["index"], table["data"], strict=True)
        ]
        yield f"<details><summary>{record['item']}. {caption}</summary>"
        yield _table(["", *map(_cell, table["columns"])], rows)
        yield "</details>"


def _cell(value: Any) -> str:
    """Three digits, but two decimals for a number that a paper may print so."""
    if isinstance(value, list):
        return ": ".join(map(_cell, value))
    if isinstance(value, float):
        return f"{value:.2f}" if 10 <= abs(value) < 1000 else f"{value:.3g}"
    return str(value)


def _label(record: Record) -> str:
    return str(record.get("finding") or record["status"])


def _counts(records: Sequence[Record]) -> list[str]:
    against_r = ("r-package", "r-composed")
    passed = [r for r in records if r["status"] == "pass" and r["evidence"] in against_r]
    counts = [str(sum(r["evidence"] == kind for r in passed) or "") for kind in against_r]
    digits = min((r["digits"] for r in passed if r["digits"] is not None), default=None)
    rest = _tally(r for r in records if r not in passed)
    return [*counts, rest, "" if digits is None else f"{digits:.1f}"]


def _tolerances() -> list[list[str]]:
    cases = [case for case in all_cases() if isinstance(case, RCase)]
    used = {tolerance_for(case, output) for case in cases for output in case.operation.outputs}
    ordered = sorted(used, key=lambda tolerance: (tolerance.relative, tolerance.name))
    return [[each.name, f"{each.relative:g}", each.reason] for each in ordered]


def _tally(records: Iterable[Record]) -> str:
    counts = count_findings(map(_label, records))
    return ", ".join(f"{count:,} {label}" for label, count in counts.items())


def _natural(text: str) -> list[Any]:
    return [int(part) if part.isdigit() else part for part in re.split(r"(\d+)", text)]


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return (
            "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in cells) + " |"
        )

    return "\n".join(map(line, [header, ["---"] * len(header), *rows]))
