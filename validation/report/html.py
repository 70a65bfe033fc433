"""The report as one web page that needs no other file. All text is escaped."""

import base64
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup
from matplotlib.figure import Figure

import refimpl
from refimpl.plotting import canvas
from refimpl_validation.case import FINDINGS, Outcome
from refimpl_validation.report import answers
from refimpl_validation.report.overview import (
    by_method,
    counts,
    label,
    number,
    split_unimplemented,
    total,
)

FORMAT = 1
_FAILURES_ON_TOP = 10


def render(outcomes: Sequence[Outcome], about: Mapping[str, Any] | None = None) -> str:
    """``about`` makes it the page of a check by the oracle."""
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    environment.filters.update(picture=_picture, table=_table, label=label, counts=counts)
    cases, lacking = split_unimplemented(outcomes)
    unpublished = [outcome for outcome in cases if outcome.evidence != "published"]
    measured = [outcome for outcome in unpublished if outcome.verdict.digits is not None]
    # A candidate's cases have no bearing on refimpl's parity or on the papers.
    own = [] if about else cases
    parts = {
        "failures": [outcome for outcome in cases if outcome.verdict.status == "fail"],
        "parity": answers.parity(own),
        "headlined": answers.headlined(own),
        "findings": answers.findings(own),
        "others": answers.other_evidence(own),
    }
    sections = [
        ("failures", "Failures", parts["failures"]),
        ("in-part", "Checked only in part", about and about.get("coverage")),
        ("operations", "Operations", about),
        ("parity", "Parity with R", parts["parity"]),
        ("results", "Main results", parts["headlined"]),
        ("findings", "Findings", parts["findings"] or parts["others"]),
        ("cases", "Every case", True),
    ]
    page = environment.get_template("report.html").render(
        **parts,
        title=f"{about['candidate']} against refimpl" if about else "refimpl conformance report",
        contents={name: heading for name, heading, content in sections if content},
        about=about,
        lacking=lacking,
        format=FORMAT,
        version=refimpl.__version__,
        total=total(outcomes),
        labels=counts(cases),
        papers=answers.by_paper(cases),
        methods=by_method(unpublished),
        layers=answers.LAYERS,
        sources=answers.SOURCES,
        tolerances=answers.TOLERANCES,
        meanings=FINDINGS,
        most_failures=_FAILURES_ON_TOP,
        digits_figure=(lambda: _digits_figure(measured)) if measured else None,
    )
    return page.lstrip().encode(errors="replace").decode()


def _picture(draw: Callable[[], Figure]) -> str:
    return "data:image/png;base64," + base64.b64encode(canvas.render(draw())).decode()


def _table(table: pd.DataFrame) -> Markup:
    return Markup(table.to_html(float_format=number, na_rep="", border=0, escape=True))


def _digits_figure(outcomes: Sequence[Outcome]) -> Figure:
    colours = {"pass": canvas.ESTIMATE, "fail": "#c00000"}
    lines = by_method(outcomes)
    figure, (panel,) = canvas.panels(height=0.6 + 0.24 * len(lines))
    for row, line in enumerate(lines):
        verdicts = [outcome.verdict for outcome in line.outcomes]
        panel.scatter(
            [verdict.digits or 0.0 for verdict in verdicts],
            [row] * len(verdicts),
            c=[colours.get(verdict.status, "#e69f00") for verdict in verdicts],
            s=22,
            alpha=0.5,
            lw=0,
        )
    panel.set_yticks(range(len(lines)), [canvas.literal(line.method) for line in lines])
    panel.set(xlim=(-0.3, 15.3), ylim=(len(lines) - 0.4, -0.6))
    panel.set_xlabel("Digits of agreement (blue: pass, orange: known difference, red: fail)")
    panel.grid(axis="x", color="#eeeeee")
    panel.set_axisbelow(True)
    return figure
