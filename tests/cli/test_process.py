"""What only a process of its own can show."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = [sys.executable, "-m", "refimpl"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX terminals and signals")


def loaded_by(*lines):
    code = (
        "import sys\nfrom refimpl.cli import main\n"
        f"for line in {lines!r}: main(line.split(), standalone_mode=False)\n"
        "print(*sys.modules, file=sys.stderr)"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    return set(result.stderr.decode().split())


def test_help_and_version_load_nothing_heavy():
    commands = ("", "fit", "forecast", "select", "simulate", "design-sensors")
    loaded = loaded_by("--version", *(f"{command} --help" for command in commands))
    assert "refimpl.cli.select" in loaded
    assert not loaded & {"numpy", "pandas", "matplotlib", "pvlib", "rpy2"}


def test_a_forecast_without_a_plot_loads_no_plotting():
    models = ("tar", "fcar", "transfer")
    loaded = loaded_by(*(f"forecast river.csv --column flow --model {each}" for each in models))
    assert "pandas" in loaded
    assert not loaded & {"matplotlib", "pvlib", "rpy2"}


def test_a_console_that_is_not_utf8(sst):
    sst.rename("水温").to_csv("sst.csv")
    result = subprocess.run(
        [*COMMAND, "forecast", "sst.csv", "--model", "ar", "--lags", "12", "--csv", "out.csv"],
        capture_output=True,
        env={**os.environ, "PYTHONIOENCODING": "cp1252"},
    )
    assert (result.returncode, result.stderr) == (0, b"")
    assert b"2011-01-01" in result.stdout
    assert "水温" in Path("out.csv").read_text(encoding="utf-8")


@posix
def test_a_closed_pipe_is_quiet_and_costs_no_file():
    reader, writer = os.pipe()
    os.close(reader)
    arguments = "fit sst.csv --model ar --lags 12 --csv - --json fit.json".split()  # noqa: SIM905
    result = subprocess.run([*COMMAND, *arguments], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert result.stderr == b""
    assert Path("fit.json").exists()


def test_redirected_input_is_not_overwritten():
    with Path("sst.csv").open("rb") as source:
        arguments = ["fit", "-", "--model", "ar", "--csv", "sst.csv"]
        result = subprocess.run([*COMMAND, *arguments], stdin=source, capture_output=True)
    assert (result.returncode, b"overwrite the input" in result.stderr) == (2, True)


@posix
def test_a_terminal_shows_progress_and_ctrl_c_ends_it():
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    process = subprocess.Popen(
        [*COMMAND, "select", "sst.csv", "--select", "--lags", "3"],
        stderr=terminal,
        # A test run in the background inherits an ignored interrupt.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(terminal)
    shown = b""
    while b"origin/s" not in shown:
        shown += os.read(screen, 4096)
    process.send_signal(signal.SIGINT)
    while b"Interrupted." not in shown:
        shown += os.read(screen, 4096)
    assert process.wait(60) == 130
    os.close(screen)
    assert b"Traceback" not in shown
