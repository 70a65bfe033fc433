"""How numbers, lists and values by name are typed in a flag."""

import math
import re
import shlex
from collections.abc import Sequence
from typing import Any

import click

_LONGEST_RANGE = 100_000


class Numbers(click.ParamType):
    """``2`` is a number, ``1,2,12`` and ``1-4`` are lists, and ``2,`` is a list of one.

    Parameters
    ----------
    fractions : bool
        Take any finite number, and not only whole ones.
    words : list of str
        What may stand in place of numbers.
    by_regime : bool
        ``1,2/1`` is a list for each regime.
    by_name : bool
        ``temp=0,1`` is a mapping.
    always_list : bool
        One number is a list of one.
    counts_or_positions : bool
        So is one fraction, which cannot be a count.
    """

    name = "numbers"

    def __init__(
        self,
        *,
        fractions: bool = False,
        words: Sequence[str] = (),
        by_regime: bool = False,
        by_name: bool = False,
        always_list: bool = False,
        counts_or_positions: bool = False,
    ) -> None:
        self.fractions, self.words, self.always_list = fractions, words, always_list
        self.by_regime, self.by_name = by_regime, by_name
        self.counts_or_positions = counts_or_positions

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        name, equals, text = value.rpartition("=") if self.by_name else ("", "", value)
        try:
            parsed = self._value(text.strip().lower())
        except ValueError:
            self.fail(f"{value!r} is not {self._forms()}.", param, ctx)
        return {name: parsed} if equals else parsed

    def _value(self, text: str) -> Any:
        if text in self.words:
            return text
        if self.by_regime and "/" in text:
            return [self._list(part) if part else [] for part in text.split("/")]
        numbers = self._list(text)
        single = len(numbers) == 1 and not (self.always_list or "," in text or _range(text))
        position = self.counts_or_positions and isinstance(numbers[0], float)
        return numbers[0] if single and not position else numbers

    def _list(self, text: str) -> list[float]:
        numbers: list[float] = []
        for part in text.removesuffix(",").split(","):
            numbers += _range(part) or [self._number(part)]
        return numbers

    def _number(self, text: str) -> float:
        if not self.fractions or re.fullmatch(r"\s*[+-]?\d{1,15}\s*", text):
            return int(text)
        if not math.isfinite(float(text)):
            raise ValueError(text)
        return float(text)

    def _forms(self) -> str:
        number = "a number" if self.fractions else "a whole number"
        return " or ".join([number, "a list such as 1,2,12", *self.words])


class WordOrNumber(click.ParamType):
    """One of the words, or else a number of that kind."""

    name = "word or number"

    def __init__(self, kind: type, *words: str) -> None:
        self.kind, self.words = kind, words

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        text = str(value).strip().lower()
        try:
            return text if text in self.words else self.kind(text)
        except ValueError:
            self.fail(f"{value!r} is not {', '.join(self.words)} or a number.", param, ctx)


class ChoiceByName(click.Choice):
    """One of the choices, or ``NAME=CHOICE``."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        name, equals, text = value.rpartition("=")
        choice = super().convert(text, param, ctx)
        return {name: choice} if equals else choice


def one_of(*choices: str) -> dict[str, Any]:
    """The settings for click of a flag that takes one of these words, in any letter case."""
    return {"type": click.Choice(choices, case_sensitive=False)}


def merged(context: click.Context, parameter: click.Parameter, given: Sequence[Any]) -> Any:
    """The value of a repeatable flag: one for all, or a mapping from each NAME=VALUE."""
    if not all(isinstance(each, dict) for each in given):
        if len(given) > 1:
            raise click.BadParameter("give one value for all, or NAME=VALUE for each.")
        return given[0]
    mapping = {name: value for each in given for name, value in each.items()}
    if len(mapping) < len(given):
        raise click.BadParameter("a name is given twice.")
    counts = {len(value) for value in mapping.values() if _by_regime(value)}
    if len(counts) > 1:
        raise click.BadParameter("each name needs the same number of regimes.")
    if not counts:
        return mapping or None
    return [
        {name: value[regime] if _by_regime(value) else value for name, value in mapping.items()}
        for regime in range(counts.pop())
    ]


def weights(text: str) -> dict[str, float] | None:
    """``a=1,b=-1`` as a mapping, or None for anything else, which is a column's name."""
    pairs = [part.rpartition("=") for part in text.split(",")]
    try:
        parsed = {name.strip(): float(number) for name, _, number in pairs}
    except ValueError:
        return None
    return parsed if all(parsed) and len(parsed) == len(pairs) else None


def typed(flag: str, value: Any) -> str:
    """A flag with its value, as it would be typed."""
    if value is True:
        return flag
    if isinstance(value, list) and value and isinstance(value[0], dict):
        value = {name: [regime[name] for regime in value] for name in value[0]}
    if isinstance(value, dict):
        texts = [f"{name}={_text(each)}" for name, each in value.items()]
    elif isinstance(value, list | tuple) and all(isinstance(each, str | dict) for each in value):
        texts = [_text(each) for each in value]
    else:
        texts = [_text(value)]
    return " ".join(f"{flag} {shlex.quote(text)}" for text in texts)


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ",".join(f"{name}={weight:g}" for name, weight in value.items())
    if _by_regime(value):
        return "/".join(_text(each).removesuffix(",") for each in value)
    if isinstance(value, list):
        return ",".join(map(str, value)) + "," * (len(value) == 1)
    return "none" if value is False else str(value)


def _range(text: str) -> list[float]:
    ends = re.fullmatch(r"\s*(\d+)-(\d+)\s*", text)
    if ends and not 0 <= int(ends[2]) - int(ends[1]) < _LONGEST_RANGE:
        raise ValueError(text)
    return list(range(int(ends[1]), int(ends[2]) + 1)) if ends else []


def _by_regime(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(each, list) for each in value)
