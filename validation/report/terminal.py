"""The report as plain text: one screen for a whole run, and the detail for chosen cases."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from refimpl_validation.case import Outcome
from refimpl_validation.report import answers
from refimpl_validation.report.overview import by_method, in_words, table_text, total

_WIDTH = 100
_WHERE = (
    "-k TEXT shows the tables and reasons of the matching cases, as in -k sunspot; -v shows all.\n"
    "--html FILE writes a page with everything, the figures and the meaning of each finding."
)


def summary(outcomes: Sequence[Outcome]) -> str:
    """At most 70 lines, and each failure in full."""
    return "\n\n".join([*_answers(outcomes), f"{_WHERE}\n{total(outcomes)}"])


def render(outcomes: Sequence[Outcome], *, verbose: bool = False) -> str:
    """Each case that has something to say, or with ``verbose`` every case, and then the answers."""
    told = [o for o in outcomes if verbose or o.finding or "statement" in o.details]
    blocks = [_in_full(o, verbose) for o in told if o.verdict.status != "fail"]
    return "\n\n".join(
        [*blocks, *_methods(outcomes), *_answers(outcomes, verbose), total(outcomes)]
    )


def columns(rows: Sequence[Sequence[str]], sides: str) -> str:
    """``sides`` holds "<" or ">" for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    layout = "  ".join(f"{{:{side}{width}}}" for side, width in zip(sides, widths, strict=True))
    return "\n".join(layout.format(*row).rstrip() for row in rows)


def wrap(text: str, hanging: int = 2) -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent="  ", subsequent_indent=" " * hanging, break_on_hyphens=False
    )


def _answers(outcomes: Sequence[Outcome], verbose: bool = False) -> Iterator[str]:
    """The failures come last, where they stay on the screen."""
    if rows := answers.parity(outcomes):
        yield _parity(rows)
    for outcome in answers.headlined(outcomes):
        headline = outcome.verdict.headline
        assert headline is not None
        yield "\n".join([f"{headline.title}: {outcome.finding}", *map(wrap, headline.lines)])
    if counted := answers.findings(outcomes):
        yield _findings(counted)
    if others := answers.other_evidence(outcomes):
        yield "\n".join(f"{title}: {in_words(each)}" for title, each in others.items())
    skipped = Counter(o.verdict.message for o in outcomes if o.verdict.status == "skipped")
    if skipped:
        yield "\n".join(f"SKIPPED {count} cases: {reason}" for reason, count in skipped.items())
    yield from (_in_full(o, verbose) for o in outcomes if o.verdict.status == "fail")


def _parity(rows: Sequence[answers.Parity]) -> str:
    width = max(len(row.family) for row in rows)

    def line(first: str, cells: Sequence[str], last: str = "") -> str:
        return f"  {first:<{width}}{''.join(f'{cell:>16}' for cell in cells)}{last:>12}".rstrip()

    layers = "".join(f"  {f' {title} ':-^30}" for title in answers.LAYERS.values())
    lines = [
        "Parity with R: the cases that agree, and the fewest digits in any",
        line("", [layers]),
        line("", [*answers.SOURCES.values()] * len(answers.LAYERS), "r-differs"),
    ]
    for row in rows:
        cells = [f"{each} {each.digits_text:>5}" for each in row.agreements]
        lines.append(line(row.family, cells, str(row.differing or "")))
    return "\n".join([*lines, wrap(answers.TOLERANCES)])


def _findings(counted: Mapping[str, Mapping[str, int]]) -> str:
    papers = list(next(iter(counted.values())))
    rows = [["", *papers, ""]]
    for name, each in counted.items():
        cells = [str(count or "") for count in each.values()]
        rows.append([name, *cells, answers.IN_BRIEF.get(name, "")])
    table = textwrap.indent(columns(rows, f"<{'>' * len(papers)}<"), "  ")
    return f"The papers' tables, figures and claims\n{table}"


def _methods(outcomes: Sequence[Outcome]) -> Iterator[str]:
    rows = [("Method", "Cases", "Evidence", "Digits", "Result")]
    for line in by_method([outcome for outcome in outcomes if outcome.evidence != "published"]):
        rows.append((line.method, str(len(line.outcomes)), line.evidence, line.digits, line.tally))
    if len(rows) > 1:
        yield columns(rows, "<><><")


def _in_full(outcome: Outcome, verbose: bool) -> str:
    verdict, details = outcome.verdict, outcome.details
    failed = verdict.status == "fail"
    finding = f"{outcome.finding} ({verdict.status})" if outcome.finding else verdict.status
    lines = [f"FAIL {outcome.id}" if failed else f"{outcome.id}: {finding}"]
    if "statement" in details:
        place = ", ".join(details[key] for key in ("paper", "item") if key in details)
        lines.append(wrap(f"{place}: " * bool(place) + details["statement"]))
    if failed:
        lines.append(textwrap.indent(verdict.message, "  "))
    else:
        lines += map(wrap, verdict.message.splitlines())
    lines += [wrap(str(each)) for each in verdict.comparisons if verbose]
    for caption, table in verdict.tables.items():
        lines += [wrap(caption), textwrap.indent(table_text(table), "    ")]
    return "\n".join(lines)
