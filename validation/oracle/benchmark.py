"""A candidate's speed against the reference's, as a table, a plot and JSON."""

import json
import math
import statistics
import textwrap
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from numbers import Integral

from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, NullFormatter
from tqdm import tqdm

import refimpl
from refimpl.core.errors import RefimplError
from refimpl.plotting import canvas
from refimpl_validation.oracle.candidate import Candidate, Functions, InProcess, known_operations
from refimpl_validation.oracle.cases import seed_or_drawn
from refimpl_validation.oracle.problem import profile_named
from refimpl_validation.oracle.timing import Stopwatch, Timing
from refimpl_validation.report.terminal import columns
from refimpl_validation.sizes import all_sizes

FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class Benchmark:
    """What :func:`bench` measured: a timing for each operation and size."""

    candidate: str
    seed: int
    profile: str
    dimension: str
    repeats: int
    timings: Sequence[Timing]

    @property
    def exit_status(self) -> int:
        """1 for a wrong answer, 2 where nothing was timed, and otherwise 0."""
        statuses = {timing.status for timing in self.timings}
        return 1 if "fail" in statuses else 0 if "pass" in statuses else 2

    def summary(self) -> str:
        """The table that the command prints."""
        blocks = [
            f"{'FAIL' if each.status == 'fail' else 'NOT TIMED'} {each.operation}, "
            f"{self.dimension} {each.size:,}\n{textwrap.indent(each.message, '  ')}"
            for each in self.timings
            if each.status != "pass"
        ]
        head = (
            "Operation",
            self.dimension.capitalize(),
            "Reference",
            "Candidate",
            "Speed",
            "Range",
        )
        blocks.append(columns([(*head, "Answers"), *map(_row, self.timings)], "<>>>>><"))
        notes = [
            f"{self.candidate}, seed {self.seed}, {self.profile}",
            f"Medians of {self.repeats}. Speed is the reference's time over the candidate's.",
        ]
        if any(timing.round_trip for timing in self.timings):
            notes.append('* Includes JSON and the pipe. Send "seconds" to leave them out.')
        return "\n\n".join([*blocks, "\n".join(notes)])

    def to_json(self) -> str:
        """Every repeat's seconds."""
        timings = [{**asdict(timing), "speed": timing.speed} for timing in self.timings]
        whole = {"format": FORMAT, "refimpl": refimpl.__version__, **vars(self), "timings": timings}
        return json.dumps(whole, indent=1) + "\n"

    def plot(self) -> Figure:
        """Time against size on log scales, a panel for each operation. Bands span the repeats."""
        timed = [timing for timing in self.timings if timing.status == "pass"]
        names = list(dict.fromkeys(timing.operation for timing in timed))
        if not names:
            raise RefimplError("nothing was timed, so there is no plot")
        figure, panels = canvas.panels(len(names), columns=3, width=2 + 3 * min(len(names), 3))
        sides = [("refimpl", canvas.OBSERVED), (canvas.literal(self.candidate), canvas.ESTIMATE)]
        for name, panel in zip(names, panels, strict=True):
            ours = [timing for timing in timed if timing.operation == name]
            sizes = [timing.size for timing in ours]
            both = [t.reference_seconds for t in ours], [t.candidate_seconds for t in ours]
            for (label, colour), seconds in zip(sides, both, strict=True):
                medians = list(map(statistics.median, seconds))
                panel.loglog(sizes, medians, "o-", color=colour, markersize=4, label=label)
                low, high = list(map(min, seconds)), list(map(max, seconds))
                panel.fill_between(sizes, low, high, color=colour, alpha=0.15, lw=0)
            wrong = (t.size for t in self.timings if t.operation == name and t.status == "fail")
            title = name + "".join(f" (wrong at {size:,})" for size in wrong)
            panel.set(title=title, xlabel=self.dimension.capitalize())
            panel.set_xticks(sizes, [f"{size:,}" for size in sizes])
            panel.set_xticks([], minor=True)
            panel.yaxis.set_major_formatter(EngFormatter("s"))
            panel.yaxis.set_minor_formatter(NullFormatter())
            panel.set_ylim(_decades(*panel.get_ylim()))
        panels[0].legend(frameon=False)
        return figure


def bench(
    candidate: Candidate | Functions,
    *,
    operations: Sequence[str] = (),
    dimension: str = "rows",
    sizes: Sequence[int] = (),
    repeats: int = 5,
    seed: int | None = None,
    profile: str = "float64",
    progress: bool = False,
) -> Benchmark:
    """Time an implementation and the reference at growing sizes, and check every answer.

    Parameters
    ----------
    candidate, seed, profile, progress
        As in :func:`check`.
    operations
        By default, all that the candidate has and that have the dimension.
    dimension
        What grows: "rows", or another of the dimensions that :func:`check` reports.
    sizes
        By default five, up to the largest that :func:`check` asks.
    repeats
        At each size, each on new data.
    """
    seed = seed_or_drawn(seed)
    for name, values, least in (
        ("seed", [seed], 0),
        ("repeats", [repeats], 1),
        ("sizes", sizes, 1),
    ):
        if any(not isinstance(value, Integral) or value < least for value in values):
            raise RefimplError(f"{name} must be whole, and {least} or more")
    profile_named(profile)
    wanted = known_operations([operations] if isinstance(operations, str) else operations)
    with candidate if isinstance(candidate, Candidate) else InProcess(candidate) as entered:
        stopwatch = Stopwatch(
            candidate=entered,
            dimension=dimension,
            ladder=sorted(set(map(int, sizes))),
            repeats=repeats,
            seed=seed,
            profile=profile,
        )
        names = tqdm(_timed(entered, wanted, dimension), leave=False, disable=not progress)
        timings = [timing for name in names for timing in stopwatch.timings(all_sizes()[name])]
    return Benchmark(entered.name, int(seed), profile, dimension, int(repeats), timings)


def _timed(candidate: Candidate, wanted: Sequence[str], dimension: str) -> list[str]:
    if lacking := [name for name in wanted if name not in candidate.operations]:
        raise RefimplError(f"{candidate.name} does not implement {lacking[0]}")
    grown = {
        name: {
            each for case in all_sizes()[name].large for each in all_sizes()[name].enlarged(case)
        }
        for name in wanted or candidate.operations
        if name in all_sizes()
    }
    if names := [name for name in grown if dimension in grown[name]]:
        return names
    others = ", ".join(sorted(set().union(*grown.values()))) or "nothing"
    raise RefimplError(f"no chosen operation grows in {dimension!r}; they grow in {others}")


def _row(timing: Timing) -> tuple[str, ...]:
    start = (timing.operation, f"{timing.size:,}")
    if timing.speed is None:
        return (*start, "-", "-", "-", "-", "WRONG" if timing.status == "fail" else "not judged")
    ours, theirs = (
        f"{_rounded(1000 * statistics.median(seconds))} ms"
        for seconds in (timing.reference_seconds, timing.candidate_seconds)
    )
    spread = f"{_rounded(min(timing.ratios))} to {_rounded(max(timing.ratios))}"
    return (
        *start,
        ours,
        theirs + "*" * timing.round_trip,
        f"{_rounded(timing.speed)}x",
        spread,
        "right",
    )


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def _decades(low: float, high: float) -> tuple[float, float]:
    """Limits that hold at least two labelled ticks."""
    return 10.0 ** math.floor(math.log10(low)), 10.0 ** math.ceil(math.log10(high))
