"""bench times only right answers. The candidates here state their times, so no clock is tested."""

import json
import shlex
import sys
from dataclasses import replace

import pytest
from click.testing import CliRunner

from refimpl import RefimplError
from refimpl_validation.cli import main
from refimpl_validation.oracle import InProcess, Unsupported, bench


class Quadratic(InProcess):
    def ask(self, operation, inputs):
        return replace(super().ask(operation, inputs), seconds=1e-6 * len(inputs["x"]) ** 2)


def test_speed_is_the_references_time_over_the_candidates(reference):
    port = Quadratic({"basis.knots": reference["basis.knots"]})
    measured = bench(port, sizes=[2000, 100], repeats=3, seed=0)
    small, large = measured.timings
    assert (small.size, large.size, large.candidate_seconds) == (100, 2000, [4.0] * 3)
    assert large.speed == sorted(large.reference_seconds)[1] / 4
    assert "4,000 ms" in measured.summary()
    ours, theirs = measured.plot().axes[0].lines
    assert list(theirs.get_ydata()) == pytest.approx([0.01, 4.0])
    assert list(ours.get_xdata()) == [100, 2000]


def test_a_wrong_answer_has_no_time_and_ends_the_operation(reference):
    seen = []

    def knots(x, **options):
        seen.append(x.tobytes())
        return reference["basis.knots"](x=x + (len(x) > 4096), **options)

    measured = bench({"basis.knots": knots}, repeats=2, seed=0)
    *right, wrong = measured.timings
    assert right[-1].size <= 4096 < wrong.size < 2**16
    assert (wrong.status, wrong.speed, measured.exit_status) == ("fail", None, 1)
    assert "WRONG" in measured.summary()
    assert len(set(seen)) == len(seen)


def test_a_partial_port_is_timed_on_what_it_accepts(reference):
    def fit(method, **inputs):
        if method == "ols" or len(inputs["lags"]) > 8:
            raise Unsupported("not ported")
        return reference["ar.fit"](method=method, **inputs)

    measured = bench({"ar.fit": fit}, dimension="lags", sizes=[4, 16], repeats=1, seed=0)
    assert [timing.status for timing in measured.timings] == ["pass", "skipped"]
    assert bench({"ar.fit": fit}, dimension="lags", sizes=[16], seed=0).exit_status == 2


@pytest.mark.parametrize(
    "options", [{"dimension": "paths"}, {"repeats": 0}, {"sizes": [1.5]}, {"operations": "ar.fit"}]
)
def test_a_wrong_call_is_an_error(options, reference):
    with pytest.raises(RefimplError):
        bench({"basis.knots": reference["basis.knots"]}, **options)


def test_the_command_writes_a_table_a_plot_and_json(folder):
    command = shlex.join([sys.executable, "-IS", "knots.py", "none"])
    files = ["--plot", "speed.png", "--json", "speed.json"]
    result = CliRunner().invoke(main, ["bench", "--command", command, "--repeats", "2", *files])
    assert result.exit_code == 0, result.output
    assert result.output.count("right") == 5
    assert "* Includes JSON" in result.output
    assert (folder / "speed.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads((folder / "speed.json").read_text())["timings"][-1]["size"] > 2**16
