"""docs/api.md, from the public names' signatures and docstrings."""

import dataclasses
import inspect
from collections.abc import Iterator
from types import ModuleType
from typing import Any

import refimpl
from refimpl_validation import oracle

_INTRODUCTION = """# API

Every name on this page is public, and keeps working in later releases. Other names are internal,
with or without an underscore. `help(name)` describes each argument. Results are made by a model's
`fit…` and `select` methods, and have the members of their base classes too. The forecasters of
`refimpl.sktime` are public as well, and have [their own page](sktime.md).
"""
_SECTIONS = {
    "base": "What every model and result has",
    "linear": "Linear models",
    "threshold": "Threshold models",
    "transition": "Smooth transitions",
    "functional": "Functional coefficients",
    "transfer": "Transfer functions",
    "smoothing": "Smoothing",
    "preparation": "Preparing a series",
    "forecasting": "Forecasts and their evaluation",
    "files": "Files",
    "core": "Bases, errors and warnings",
}
_NAMESPACES = ("datasets", "plotting", "simulation", "solar", "speleothem")
# What the library's own modules call on each other's objects.
_INTERNAL = {
    *("arguments", "at_thresholds", "collect", "design", "exog", "extend", "from_fit"),
    *("from_smoother", "label", "outside", "respecified", "response", "sample", "smoother"),
    *("anchored_state", "continued", "exog_terms", "from_model", "of", "parameter_names", "rows"),
    *("sets", "times"),
    *("univariate", "upcoming", "skip_holes", "complete", "sample_times", "check_end"),
}


def api_page() -> str:
    blocks = [_INTRODUCTION.strip()]
    for family, title in _SECTIONS.items():
        blocks += [f"## {title}", *_entries(getattr(refimpl, family), "ri")]
    for name in _NAMESPACES:
        blocks += [f"## ri.{name}", *_entries(getattr(refimpl, name), f"ri.{name}")]
    blocks += ["## refimpl_validation.oracle", *_entries(oracle, "oracle")]
    return "\n\n".join(blocks) + "\n"


def _entries(module: ModuleType, prefix: str) -> Iterator[str]:
    for name in sorted(module.__all__, key=str.lower):
        value = getattr(module, name)
        if inspect.isclass(value):
            yield _class_entry(f"{prefix}.{name}", value)
        elif callable(value):
            yield f"**`{prefix}.{name}{_signature(value)}`**\n{_headline(value)}"
        else:
            yield f"**`{prefix}.{name}`**"


def _class_entry(name: str, kind: type) -> str:
    is_record = dataclasses.is_dataclass(kind)
    built_by_users = not issubclass(kind, Exception) and kind is not refimpl.Model
    if is_record and "__init__" in vars(kind):
        built_by_users = name.endswith((".Location", ".Limits"))
    bases = [base for base in kind.__mro__[1:] if _is_public(base)]
    inherited = {member for base in bases for member in _members(base)}
    lines = [
        f"**`{name}{_signature(kind) if built_by_users else ''}`**",
        _headline(kind) + (f" Extends `{bases[0].__name__}`." if bases else ""),
    ]
    own = {key: value for key, value in _members(kind).items() if key not in inherited}
    attributes = [f"`{key}`" for key, value in own.items() if not inspect.isfunction(value)]
    members = [f"- Attributes: {', '.join(attributes)}."] * bool(attributes)
    for key, value in own.items():
        if inspect.isfunction(value):
            members.append(f"- `{key}{_signature(value)}` {_headline(value)}".rstrip())
    return "\n".join(lines + ["", *members] * bool(members))


def _members(kind: type) -> dict[str, Any]:
    if issubclass(kind, Exception):
        return {}
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    members = {**dict(inspect.getmembers(kind)), **{field.name: None for field in fields}}
    return {key: members[key] for key in sorted(members) if key[0] != "_" and key not in _INTERNAL}


def _is_public(kind: type) -> bool:
    return kind.__name__ in refimpl.__all__ and getattr(refimpl, kind.__name__) is kind


def _signature(function: Any) -> str:
    signature = inspect.signature(function)
    parameters = [
        each.replace(annotation=each.empty)
        for each in signature.parameters.values()
        if each.name != "self"
    ]
    return str(signature.replace(parameters=parameters, return_annotation=signature.empty))


def _headline(value: Any) -> str:
    first = " ".join((inspect.getdoc(value) or "").split("\n\n")[0].split())
    return first.replace("``", "`").replace(":meth:", "").replace(":func:", "")
