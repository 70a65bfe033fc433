"""Errors, warnings and progress on standard error."""

import errno
import io
import re
import sys
import threading
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any

import click

_INTERRUPTED = 130
_BLANK_LINE = "\r" + " " * 40 + "\r"

# Advice in the library's messages that a command follows differently, or cannot follow.
_ADVICE = {
    r"pass (them|its future) as \w+=": r"give \1 with --future FILE",
    r"\bselect\(\)": "--select",
    r"give lags as": "give --lags as",
    r" and are listed in \.unidentified|; \.deficient marks them": "",
    r"\. windows\(points\) shows which": "",
    r"\bknots( \(a count\)|, a count,)": "--knots",
    r"\bgrid, folds and": "--grid, --folds and",
    r"fill that value, or end the data before the hole": "fill it with --missing interpolate, or "
    "end the data before the hole with --trim-ends or --last-row",
    r"\bdrift=True": "--drift",
    r"needs exog$": "needs --exog",
    r"must be a mapping such as \{'(.*)': 1\}": r"needs a name, such as \1=1",
}
_QUOTED = r"(?<!\w)'[^']*'"
_KEYWORD = r"(?<![\w./\\-])(?P<keyword>[a-z_]+)(?:=(?:\"(?P<text>[\w-]+)\"|(?P<number>[\d.]*\d)))?"
_VERB = re.compile(r" (must|needs?|holds|names|is empty|is a count|gives|has|can be)\b")


class Refusal(click.ClickException):
    """A call that cannot be served. Its message already speaks of flags."""

    exit_code = 2


def flag(keyword: str) -> str:
    """How a Python keyword is spelled on the command line."""
    return "--" + keyword.replace("_", "-")


def in_flags(message: str, flags: Collection[str]) -> str:
    """A message of the library on one line, with flags where it plainly names a keyword."""
    for pattern, advice in _ADVICE.items():
        message = re.sub(pattern, advice, message)

    def respell(match: re.Match[str]) -> str:
        keyword = match["keyword"]
        if keyword is None or flag(keyword) not in flags:
            return match[0]
        if value := match["text"] or match["number"]:
            fitting = keyword == "method" and value in ("yule-walker", "css", "ml", "joint")
            return f"{flag('fit_method' if fitting else keyword)} {value}"
        subject = match.start() == 0 and _VERB.match(message, match.end())
        return flag(keyword) if subject or "_" in keyword else keyword

    respelled = re.sub(rf"{_QUOTED}|{_KEYWORD}(?![\w/\\]|\.\w)", respell, message)
    return " ".join(respelled.splitlines())


def on_terminal() -> bool:
    """Whether progress may be shown."""
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def reporting(flags: Callable[[], Collection[str]]) -> Iterator[None]:
    """Print each warning once, and turn whatever a user can cause into one line."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    shown = set()

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            line = f"Warning: {in_flags(str(message), flags())}"
            click.echo(_BLANK_LINE * on_terminal() + line, err=True)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = show
            yield
    except KeyboardInterrupt:
        click.echo("\n" * on_terminal() + "Interrupted.", err=True)
        sys.exit(_INTERRUPTED)
    except MemoryError:
        raise Refusal("there is not enough memory: ask for fewer rows, steps or paths") from None
    except OSError as error:
        if error.errno == errno.EPIPE:
            raise  # click ends quietly on a closed pipe.
        raise Refusal(str(error)) from None
    except ValueError as error:
        from refimpl.core.errors import RefimplError

        if not isinstance(error, RefimplError):
            raise
        raise Refusal(in_flags(str(error), flags())) from None


@contextmanager
def working(activity: str) -> Iterator[None]:
    """Count the seconds on a terminal, for work that has no steps to count."""
    done = threading.Event()

    def count() -> None:
        seconds = 0
        while not done.wait(1):
            seconds += 1
            click.echo(f"\r{activity}: {seconds} s", nl=False, err=True)
        click.echo(_BLANK_LINE * bool(seconds), nl=False, err=True)

    if not on_terminal():
        yield
        return
    clock = threading.Thread(target=count, daemon=True)
    clock.start()
    try:
        yield
    finally:
        done.set()
        clock.join()
