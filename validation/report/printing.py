"""Printing that cannot end a run, whatever the terminal's encoding and wherever a pipe leads."""

import errno
import os
import sys
import unicodedata
from contextlib import suppress

_SIGNS = {"−": "-", "–": "-", "×": "x", "±": "+-", "≤": "<=", "≥": ">=", "≈": "~", "²": "^2"}
# Windows reports a closed pipe as EINVAL.
_CLOSED = (errno.EPIPE, errno.EINVAL)


def say(text: str, *, err: bool = False) -> None:
    """Print a line, on standard error if ``err``. What the encoding lacks is spelt out.

    A reader that has gone, as ``head`` does, ends the printing and not the command, so the exit
    status is still the run's.
    """
    stream = sys.stderr if err else sys.stdout
    if stream is None or stream.closed:
        return
    encoding = stream.encoding or "utf-8"
    spellings = {ord(each): _spelt(each, encoding) for each in set(text)}
    try:
        stream.write(text.translate(spellings) + "\n")
        stream.flush()
    except OSError as error:
        # Python flushes once more as it exits, and would fail there.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())
        if error.errno not in _CLOSED and not err:
            say(f"Warning: cannot print: {error.strerror}", err=True)


def _spelt(character: str, encoding: str) -> str:
    with suppress(UnicodeEncodeError):
        character.encode(encoding)
        return character
    name = unicodedata.name(character, "")
    if name.startswith("GREEK") and " LETTER " in name:
        letter = name.rpartition(" LETTER ")[2].replace("LAMDA", "LAMBDA")
        return letter.capitalize() if "CAPITAL" in name else letter.lower()
    return _SIGNS.get(character) or character.encode("ascii", "backslashreplace").decode()
