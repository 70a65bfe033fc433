"""From a compressed file or a zip archive to the bytes of the table in it."""

import io
import re
import shlex
import zipfile
from importlib import import_module
from pathlib import PurePosixPath

from refimpl.core.errors import RefimplError
from refimpl.files.cells import shown
from refimpl.files.options import Options
from refimpl.files.source import drain

ZIP = b"PK\x03\x04"
# Imported when needed, since a Python may be built without some of them.
_COMPRESSORS = {"gzip": b"\x1f\x8b", "lzma": b"\xfd7zXZ", "bz2": rb"BZh[1-9]1AY&SY"}
_OFFICE_PARTS = ("xl/", "[Content_Types].xml", "mimetype")


def unpacked(data: bytes, options: Options) -> bytes:
    """The table's own bytes, never far past the size limit. A workbook stays as it is."""
    try:
        if data.startswith(ZIP):
            data = _member(data, options)
        elif options.member is not None:
            raise RefimplError("--member is for zip archives, and this is not one.")
        for module, signature in _COMPRESSORS.items():
            if re.match(signature, data):
                with import_module(module).open(io.BytesIO(data)) as stream:
                    return drain(stream, options)
    except RefimplError:
        raise
    except Exception as error:  # each format has its own errors
        raise RefimplError(
            f"it is not a readable xlsx workbook or compressed file ({shown(str(error))}). "
            "Download it again, or save the table as CSV or xlsx."
        ) from None
    return data


def _member(data: bytes, options: Options) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if any(name.startswith(_OFFICE_PARTS) for name in archive.namelist()):
            return data
        names = [
            each.filename
            for each in sorted(archive.infolist(), key=lambda each: -each.file_size)
            if not each.is_dir() and not PurePosixPath(each.filename).name.startswith(".")
        ]
        names.sort(key=lambda name: not name.lower().endswith((".csv", ".tsv", ".xlsx")))
        chosen = [name for name in names if options.member in (None, name)]
        if not names:
            raise RefimplError("it is a zip archive with no file in it.")
        if len(chosen) != 1:
            problem = "several files" if chosen else f"no file {options.member!r}"
            choices = " or ".join(f"--member {shlex.quote(name)}" for name in names[:10])
            raise RefimplError(f"the archive holds {problem}. Give {choices}.")
        with archive.open(chosen[0]) as stream:
            return drain(stream, options)
