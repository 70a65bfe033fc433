"""The user's own inputs: a file of requests, whose arrays may come from tables beside it."""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import refimpl
from refimpl.core.errors import RefimplError
from refimpl_validation import wire
from refimpl_validation.operation import Input
from refimpl_validation.oracle.candidate import known_operations
from refimpl_validation.oracle.problem import SMALL, Problem, count_numbers
from refimpl_validation.registry import catalogue
from refimpl_validation.tolerances.oracle import Profile

_SPACE = re.compile(r"\s*")


def read_problems(source: str | os.PathLike[str], profile: Profile) -> list[Problem]:
    """In the file's order."""
    path, problems = Path(source), []
    try:
        records = list(_records(path.read_text(encoding="utf-8-sig")))
    except (OSError, ValueError, RecursionError) as error:
        raise RefimplError(f"cannot read the inputs in {path}: {error}") from error
    if not records:
        raise RefimplError(f"{path} holds no request")
    for number, record in enumerate(records, 1):
        try:
            problems.append(_problem(record, path.parent, profile))
        except RefimplError as error:
            raise RefimplError(f"request {number} of {path}: {error}") from error
    return problems


def _records(text: str) -> Iterator[Any]:
    """JSON values one after another, however they are broken into lines. A list holds several."""
    end = 0
    while (space := _SPACE.match(text, end)) and space.end() < len(text):
        value, end = json.JSONDecoder().raw_decode(text, space.end())
        yield from wire.from_plain(value if isinstance(value, list) else [value])


def _problem(record: Any, folder: Path, profile: Profile) -> Problem:
    request = record.get("request", record) if isinstance(record, dict) else None
    if not isinstance(request, dict) or not isinstance(request.get("inputs"), dict):
        raise RefimplError('a request is an object with "operation" and "inputs"')
    (name,) = known_operations([str(request.get("operation"))])
    operation, inputs = catalogue()[name], dict(request["inputs"])
    for each, declared in operation.inputs.items():
        if isinstance(inputs.get(each), dict):
            inputs[each] = _table(each, declared, inputs[each], folder)
    inputs = operation.complete(inputs)
    must_refuse, large = record.get("must_refuse") is True, count_numbers(inputs) > SMALL
    return Problem(operation, inputs, profile, must_refuse=must_refuse, large=large)


def _table(name: str, declared: Input, given: dict[str, Any], folder: Path) -> np.ndarray:
    options = dict(given)
    if not isinstance(file := options.pop("file", None), str):
        raise RefimplError(f'{name} is an object, and so needs "file", the name of a table')
    try:
        values = refimpl.read_table(folder / file, **options).to_numpy()
    except TypeError as error:
        raise RefimplError(f"{name}: {error}") from error
    if declared.ndim == 1 and values.shape[1] != 1:
        raise RefimplError(f'{name} is one series: choose it from {file} with "columns"')
    return values[:, 0] if declared.ndim == 1 else values
