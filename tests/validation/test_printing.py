"""Neither an encoding nor a closed pipe costs a report or the exit status."""

import io
import json
import os
import subprocess
import sys

import pytest

from refimpl_validation.report.printing import say

# A run whose one case fails with a message that cp1252 cannot hold.
PROGRAM = """
from refimpl_validation import cli, runner
from refimpl_validation.case import Outcome, Verdict
runner.run = lambda *_: [Outcome("a/b", "A", "simulation", Verdict("fail", "\\u03c6 is off"))]
cli.main()
"""


def run(folder, **streams):
    flags = [word for name in ("json", "junit", "html") for word in (f"--{name}", folder / name)]
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252", "LC_ALL": "C", "PYTHONUTF8": "0"}
    command = [sys.executable, "-c", PROGRAM, *flags]
    return subprocess.run(command, env=environment, stderr=subprocess.PIPE, **streams)


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("utf-8", "λ Σ ≤ −1 ö 日 \\udc80"),
        ("cp1252", "lambda Sigma <= -1 ö \\u65e5 \\udc80"),
        ("ascii", "lambda Sigma <= -1 \\xf6 \\u65e5 \\udc80"),
    ],
)
def test_what_an_encoding_lacks_is_spelt_out(encoding, expected, monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, newline="")
    monkeypatch.setattr(sys, "stdout", stream)
    say("λ Σ ≤ −1 ö 日 \udc80")
    assert stream.buffer.getvalue().decode(encoding) == expected + "\n"


def test_under_cp1252_the_run_prints_and_its_reports_are_utf8(tmp_path):
    result = run(tmp_path, stdout=subprocess.PIPE)
    assert (result.returncode, result.stderr) == (1, b"")
    assert b"phi is off" in result.stdout
    assert "φ is off" in (tmp_path / "junit").read_text("utf-8")
    assert "φ is off" in (tmp_path / "html").read_text("utf-8")


def test_a_closed_pipe_is_quiet_and_costs_no_report(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    result = run(tmp_path, stdout=writer)
    os.close(writer)
    assert (result.returncode, result.stderr) == (1, b"")
    assert json.loads((tmp_path / "json").read_bytes())["cases"][0]["message"] == "φ is off"
