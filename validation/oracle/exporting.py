"""Write the cases and their answers as files, for a test suite without Python."""

import json
import os
import shutil
import uuid
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from tqdm import tqdm

import refimpl
from refimpl.core.errors import RefimplError
from refimpl_validation import wire
from refimpl_validation.oracle import protocol, schemas
from refimpl_validation.oracle.cases import FRESH, OracleCase, Selection, seed_or_drawn
from refimpl_validation.oracle.judgement import ILL_CONDITIONED, NEEDS_DOUBLE
from refimpl_validation.registry import catalogue

FORMAT = 1


def export(
    folder: str | os.PathLike[str],
    *,
    seed: int | None = None,
    profile: str = "float64",
    fresh: int = FRESH,
    quick: bool = False,
    operations: Sequence[str] = (),
    patterns: Sequence[str] = (),
    ids: Sequence[str] = (),
    progress: bool = False,
) -> dict[str, Any]:
    """Write a manifest, and a file of cases for each operation: all of them or nothing.

    Parameters
    ----------
    folder
        New or empty.
    seed, profile, fresh, quick, operations, patterns, ids, progress
        As in :func:`check`.

    Returns
    -------
    dict
        The manifest.
    """
    selection = Selection(
        seed=seed_or_drawn(seed),
        profile=profile,
        fresh=fresh,
        quick=quick,
        operations=operations,
        patterns=patterns,
        ids=ids,
    )
    cases, target = selection.cases(), Path(folder).resolve()
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise RefimplError(f"cannot export to {folder}: it must be a new or an empty folder")
        draft.mkdir(parents=True)
        manifest = _write(draft, cases, selection, progress)
        # File by file, as the folder may be someone's working directory; the manifest last.
        target.mkdir(exist_ok=True)
        for path in sorted(draft.iterdir(), key=lambda each: each.name == "manifest.json"):
            shutil.move(path, target / path.name)
    except OSError as error:
        raise RefimplError(f"cannot export to {folder}: {error.strerror or error}") from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return manifest


def _write(
    folder: Path, cases: Sequence[OracleCase], selection: Selection, progress: bool
) -> dict[str, Any]:
    entries, left_out = {}, {}
    # Ids come in the caller's order, and an operation's file is written once.
    ordered = sorted(cases, key=lambda case: case.operation)
    bar = tqdm(ordered, unit="case", leave=False, disable=not progress)
    for name, members in groupby(bar, lambda case: case.operation):
        lines = []
        for case in members:
            record = _record(case)
            if isinstance(record, str):
                left_out[case.id] = record
            else:
                lines.append(wire.dumps(record) + "\n")
        (folder / f"{name}.jsonl").write_text("".join(lines), encoding="utf-8")
        operation = catalogue()[name]
        entries[name] = {
            "file": f"{name}.jsonl",
            "cases": len(lines),
            "definition": " ".join(operation.definition.split()),
            "may_tie": operation.tie is not None,
            "request_schema": schemas.request_schema(operation),
            "answer_schema": schemas.answer_schema(operation),
        }
    if len(left_out) == len(cases):
        raise RefimplError("none of the chosen cases can be judged, so nothing was exported")
    manifest = {
        "format": FORMAT,
        "protocol": protocol.VERSION,
        "refimpl": refimpl.__version__,
        "seed": int(selection.seed),
        "profile": selection.profile,
        "left_out": left_out,
        "hello_schema": schemas.HELLO_ANSWER,
        "operations": entries,
    }
    (folder / "manifest.json").write_text(json.dumps(manifest, indent=1) + "\n", encoding="utf-8")
    return manifest


def _record(case: OracleCase) -> dict[str, Any] | str:
    """The case's line, or why it has none."""
    problem = case.problem
    if problem.defect:
        return problem.defect
    expected = {}
    for name, value in problem.reference.outputs.items():
        margin = problem.margin(name, value)
        if not margin.judgeable:
            return f"{ILL_CONDITIONED}: {name}"
        expected[name] = {
            "value": value,
            "lower": value - margin.below,
            "upper": value + margin.above,
        }
    if expected and problem.needs_double:
        return NEEDS_DOUBLE
    return {
        "format": FORMAT,
        "id": case.id,
        "request": protocol.request(problem.operation, problem.inputs),
        "must_refuse": problem.must_refuse,
        "expected": expected,
    }
