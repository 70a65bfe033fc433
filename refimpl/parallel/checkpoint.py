"""A folder that keeps finished tasks as plain arrays."""

import io
import json
import os
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from refimpl.core.atomic import write_atomically
from refimpl.core.errors import RefimplError
from refimpl.parallel.fingerprint import fingerprint

Arrays = dict[str, NDArray[Any]]

FORMAT = 1
MANIFEST = "checkpoint.json"
_FILES_PER_FOLDER = 1000
_START_AGAIN = "Choose another folder, or delete this one to start again"


@dataclass(frozen=True)
class Checkpoint:
    """``checkpoint.json`` says whose the folder is, and each task is an ``.npz`` file below it.

    A task's file ends with a digest of its arrays, its number and the run, as the archive's
    comment. So a file that was damaged, renamed or copied from another run is found out.
    """

    folder: Path
    identity: str
    entropy: int

    @classmethod
    def open(
        cls,
        path: str | os.PathLike[str],
        run: Mapping[str, Any],
        settings: Mapping[str, Any],
        entropy: int,
    ) -> Self:
        """Start a checkpoint in a new or empty folder, or take up the one of the same run."""
        folder = Path(path)
        ours = {
            "run": dict(run),
            "settings": {str(name): fingerprint(value) for name, value in settings.items()},
        }
        try:
            folder.mkdir(parents=True, exist_ok=True)
            # A run that was killed while writing leaves a hidden temporary file.
            names = {each.name for each in folder.iterdir() if not each.name.startswith(".")}
        except OSError as error:
            cause = "it is a file" if folder.is_file() else error.strerror
            raise RefimplError(f"cannot keep a checkpoint in {folder}: {cause}") from error
        if not names:
            content = {"format": FORMAT, **ours, "entropy": str(entropy)}
            content["fingerprint"] = fingerprint(content)
            write_atomically(folder / MANIFEST, json.dumps(content, indent=1) + "\n")
        elif MANIFEST not in names:
            raise RefimplError(
                f"{folder} holds other files and no {MANIFEST}: a checkpoint needs a folder of "
                "its own"
            )
        theirs = _read_manifest(folder)
        # Release 0.1.0 wrote its number here, and the number decides no result.
        theirs["run"].pop("version of refimpl", None)
        differing = [
            name
            for part, values in ours.items()
            for name in {**theirs[part], **values}
            if values.get(name, ...) != theirs[part].get(name, ...)
        ]
        if differing:
            raise RefimplError(
                f"the checkpoint in {folder} is from other data or settings: it differs in "
                f"{', '.join(differing)}. {_START_AGAIN}"
            )
        return cls(folder, theirs["fingerprint"], int(theirs["entropy"]))

    def has(self, number: int) -> bool:
        return self._path(number).exists()

    def save(self, number: int, arrays: Arrays) -> None:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, array, allow_pickle=False)
            archive.comment = self._seal(number, arrays)
        path = self._path(number)
        try:
            path.parent.mkdir(exist_ok=True)
        except OSError as error:
            raise RefimplError(f"cannot write {path}: {error.strerror}") from error
        write_atomically(path, buffer.getvalue())

    def load(self, number: int) -> Arrays:
        path, arrays = self._path(number), {}
        advice = "Delete that file, and its task will run again"
        try:
            with zipfile.ZipFile(path) as archive:
                seal = archive.comment
                for name in archive.namelist():
                    member = io.BytesIO(archive.read(name))
                    arrays[name[:-4]] = np.lib.format.read_array(member, allow_pickle=False)
        except Exception as error:  # What zipfile and NumPy raise depends on the damaged byte.
            raise RefimplError(f"the checkpoint file {path} is damaged. {advice}") from error
        if seal != self._seal(number, arrays):
            raise RefimplError(
                f"the checkpoint file {path} is damaged, or is not this task's. {advice}"
            )
        return arrays

    def _path(self, number: int) -> Path:
        return self.folder / f"{number // _FILES_PER_FOLDER:04d}" / f"{number:07d}.npz"

    def _seal(self, number: int, arrays: Arrays) -> bytes:
        return fingerprint([self.identity, number, arrays]).encode()


def _read_manifest(folder: Path) -> dict[str, Any]:
    damaged = f"the checkpoint in {folder} is damaged: {MANIFEST} is not as written. {_START_AGAIN}"
    try:
        content = json.loads((folder / MANIFEST).read_bytes())
        version = content["format"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise RefimplError(damaged) from error
    if version != FORMAT:
        raise RefimplError(
            f"the checkpoint in {folder} has format {version!r}, and this refimpl reads format "
            f"{FORMAT}. {_START_AGAIN}"
        )
    sealed = {name: value for name, value in content.items() if name != "fingerprint"}
    if content.get("fingerprint") != fingerprint(sealed):
        raise RefimplError(damaged)
    return dict(content)
