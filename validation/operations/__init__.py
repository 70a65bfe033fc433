"""The catalogue's entries. Every Operation at the top level of a module here is listed."""

import pkgutil
from importlib import import_module
from typing import TypeVar

Kind = TypeVar("Kind")


def declared(kind: type[Kind]) -> list[Kind]:
    """Whatever of this class stands at the top level of a module here, or in a folder below."""
    found = (
        each
        for module in pkgutil.walk_packages(__path__, f"{__name__}.")
        for each in vars(import_module(module.name)).values()
    )
    return list(dict.fromkeys(each for each in found if isinstance(each, kind)))
