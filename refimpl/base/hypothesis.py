"""The result of a hypothesis test."""

from dataclasses import dataclass

from refimpl.core.summary import Summarised, Summary
from refimpl.core.types import Vector


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class HypothesisTest(Summarised):
    """A statistic and its p-value.

    Attributes
    ----------
    null : str
        The hypothesis that a small p-value rejects.
    df : tuple of int
        The degrees of freedom of a tabulated distribution; empty for a bootstrap.
    replicates : numpy.ndarray or None
        The statistic of each bootstrap sample.
    """

    name: str
    null: str
    statistic: float
    pvalue: float
    df: tuple[int, ...] = ()
    replicates: Vector | None = None
    notes: tuple[str, ...] = ()

    def summary(self) -> Summary:
        facts: dict[str, object] = {"Null hypothesis": self.null, "Statistic": self.statistic}
        if self.df:
            facts["Degrees of freedom"] = ", ".join(map(str, self.df))
        if self.replicates is not None:
            facts["Bootstrap samples"] = len(self.replicates)
        return Summary(self.name, {**facts, "P-value": self.pvalue}, notes=self.notes)
