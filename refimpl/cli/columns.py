"""Read the columns that the flags name, and tell the modelled ones from the rest."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from refimpl.cli.console import Refusal, flag, working
from refimpl.cli.family import Family, Keywords
from refimpl.cli.values import weights

if TYPE_CHECKING:
    import pandas as pd

SERIES_KEYWORDS = ("exog", "regressors", "inputs")
STATE_KEYWORDS = ("threshold_variable", "functional_variable")
_MOST_LISTED = 12


@dataclass(frozen=True, eq=False)
class Columns:
    """A table as it was read, and the names of the series to model."""

    table: "pd.DataFrame"
    modelled: list[str]

    @property
    def y(self) -> "pd.DataFrame":
        return self.table[self.modelled]

    @property
    def outside(self) -> "pd.DataFrame":
        return self.table.drop(columns=self.modelled)

    @property
    def holes(self) -> dict[str, Any]:
        """The keyword that a model of these columns needs if values are missing."""
        return {"missing": "skip"} if self.table.isna().any(axis=None) else {}

    def others(self, keyword: str, given: Keywords) -> tuple[str, ...]:
        """The default of a flag such as --regressors: each column that has no other part."""
        taken = given.get("functional_variable", ())
        names = tuple(name for name in self.outside if name not in taken)
        if not names:
            raise Refusal(
                f"this model explains {self.modelled[0]!r} by other columns, and there is none to "
                f"spare: name them with {flag(keyword)}"
            )
        return names

    def respelled(self, keyword: str, value: Any) -> Any:
        """A flag's value, with any names in it as the table spells them."""
        if keyword in STATE_KEYWORDS:
            return tuple(self._by_name(weights(each)) or self._name(each) for each in value)
        if keyword in SERIES_KEYWORDS:
            return tuple(dict.fromkeys(map(self._name, value)))
        if keyword == "splines" and value:
            return [self._term(each) for each in value]
        return self._by_name(value)

    def _by_name(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self._by_name(each) for each in value]
        if isinstance(value, dict):
            return {self._term(name): each for name, each in value.items()}
        return value

    def _name(self, name: str) -> str:
        if (found := _find(name, self.table)) is None:
            raise Refusal(
                f"there is no column of numbers {name!r}: there are {_listed(self.table)}"
            )
        return found

    def _term(self, term: str) -> str:
        """A column or one of its lags, such as temp.L1. The model refuses any other name."""
        name, _, lag = term.rpartition(".")
        series = _find(name, self.table)
        return _find(term, self.table) or (f"{series}.{lag.upper()}" if series else term)


def read_columns(
    file: str, reading: Keywords, families: Sequence[Family], given: Keywords
) -> Columns:
    """Read what these families need. Without any, one series or several will do."""
    import pandas as pd

    from refimpl.files import read_table  # refimpl.read_table would load every family.

    chosen = list(reading.get("columns", ()))
    series = [name for keyword in SERIES_KEYWORDS for name in given.get(keyword, ())]
    states = [n for keyword in STATE_KEYWORDS for n in given.get(keyword, ()) if not weights(n)]
    everything = not chosen or any(
        each.explained_by and each.explained_by not in given for each in families
    )
    wanted = list(chosen)
    for name in series + states:
        wanted += [name] * (_find(name, wanted, loosely=False) is None)
    one_series = not any(each.several or each.explained_by for each in families)
    if one_series and wanted in ([], ["value"]):
        reading = {"wide": "stack", **reading}
    with working("Reading"):
        table = read_table(file, **{**reading, "columns": None if everything else wanted})
    times = table.attrs.pop("time_columns", [])
    if isinstance(table.index, pd.RangeIndex) and table.index.name is None:
        table.index = pd.RangeIndex(1, len(table) + 1, name="t")
    for name in table.columns[table.isna().any() & (reading.get("missing") != "skip")]:
        raise Refusal(
            f"{name!r} has missing values: fit around them with --missing skip, or give "
            "--missing interpolate, --gaps interpolate or --trim-ends"
        )

    whole = Columns(table, [])
    modelled = list(whole.respelled("inputs", chosen))
    if not chosen:
        # A model of several series may switch on one of them, and a model of one on itself.
        spare = [name for name in table if name not in whole.respelled("inputs", series)]
        spare = [name for name in spare if name not in times] or spare
        rest = [name for name in spare if name not in whole.respelled("inputs", states)]
        modelled = spare if any(each.several for each in families) else rest or spare
    _check_count(modelled, families)
    return Columns(table, modelled)


def _check_count(modelled: list[str], families: Sequence[Family]) -> None:
    if not modelled:
        raise Refusal("no column is left to model: name one with --column")
    for family in families:
        if len(modelled) > 1 and not family.several:
            raise Refusal(
                f"--model {family.name} takes one series: give one --column of {_listed(modelled)}"
            )


def _find(name: str, names: Iterable[str], *, loosely: bool = True) -> str | None:
    """As the reader does: the name itself, or in any case, or with any punctuation."""
    from refimpl.files.cells import name_key

    for key in (str, str.casefold, *[name_key] * loosely):
        found = [each for each in names if key(each) == key(name) != ""]
        if len(found) == 1:
            return found[0]
    return None


def _listed(names: Iterable[str]) -> str:
    shown = [repr(name) for name in names]
    return ", ".join(shown[:_MOST_LISTED] + ["..."] * (len(shown) > _MOST_LISTED))
