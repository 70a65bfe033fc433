"""From a path or a stream to bytes, and from bytes to text."""

import codecs
import os
import re
import sys
from pathlib import Path
from typing import IO

from refimpl.core.errors import RefimplError
from refimpl.files.options import Options

Source = str | os.PathLike[str] | IO[bytes]

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"%PDF-": "a PDF document",
    b"\x89HDF": "an HDF5 or NetCDF file",
    b"\x93NUMPY": "a NumPy array",
}
_ESCAPED_TO_CP1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


def source_name(source: object) -> str:
    """What messages call the source."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fsdecode(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "the input"


def read_bytes(source: Source, options: Options) -> bytes:
    """Read the source, but never far past the size limit."""
    try:
        if isinstance(source, str) and source == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise RefimplError("nothing is piped in. Pipe a table, or name a file.")
            return drain(getattr(sys.stdin, "buffer", sys.stdin), options)
        if isinstance(source, str | os.PathLike):
            path = Path(source).expanduser()
            options.check_size(size=path.stat().st_size)
            with path.open("rb") as stream:
                return drain(stream, options)
        if hasattr(source, "read"):
            return drain(source, options)
    except RefimplError:
        raise
    except (OSError, ValueError, RuntimeError, EOFError) as error:
        cause = getattr(error, "strerror", None) or error
        raise RefimplError(f"it cannot be read: {cause}.") from None
    raise RefimplError(f"give a path, '-' or a binary file object, not {type(source).__name__}.")


def drain(stream: IO[bytes] | IO[str], options: Options) -> bytes:
    """Read a stream to its end, or to the size limit."""
    data = bytearray()
    while chunk := stream.read(1 << 20):
        data += chunk.encode() if isinstance(chunk, str) else chunk
        options.check_size(size=len(data))
    return bytes(data)


def decode(data: bytes, encoding: str | None) -> tuple[str, bool]:
    """Return the text with plain line ends, and whether its code page is a guess.

    Digits and separators are the same in every code page, so a wrong guess can spoil
    a name but not a number.
    """
    for signature, kind in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise RefimplError(f"it is {kind}. Save the table as CSV or xlsx.")
    if data[257:262] == b"ustar" and data[99] == 0:
        raise RefimplError("it is a tar archive. Unpack it, and name the table's file.")
    encoding = encoding or _wide_encoding(data)
    guessed = False
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            row = data.count(b"\n", 0, error.start) + 1
            raise RefimplError(
                f"row {row}: the bytes {data[error.start : error.end]!r} are not {encoding}. "
                "Name the file's encoding with --encoding."
            ) from None
        # Byte by byte, since files edited on two systems mix UTF-8 with a code page.
        text, guessed = data.decode("utf-8", "surrogateescape").translate(_ESCAPED_TO_CP1252), True
    except (LookupError, ValueError):
        raise RefimplError(f"--encoding {encoding!r} is not a known text encoding.") from None

    start = text[:4096]
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", start)) > 2 + len(start) / 50:
        raise RefimplError("it is not a text table or an xlsx workbook. If it is, give --encoding.")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), guessed


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, told by its mark or by the zero bytes between the digits."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
