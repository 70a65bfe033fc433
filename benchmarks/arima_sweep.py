"""Default ARIMA fits of the series in R's datasets: is our likelihood ever below arima's?

R's printed likelihood is approximate for a differenced model, and can be wrong near a unit root.
So each fit is also held to the exact likelihood of R's coefficients. The search was developed on
the first two sets of series, and not on the third.
"""

import subprocess
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import refimpl as ri

_MATERIAL = 0.01


def r_fits(which: str) -> str:
    script = Path(__file__).with_suffix(".R")
    return subprocess.check_output(["Rscript", str(script), which], text=True)


def compared(lines: str) -> Iterator[dict[str, object]]:
    for kind, label, text in (line.split(";") for line in lines.splitlines()):
        numbers = np.array(text.split(",") if text else [], dtype=float)
        if kind == "series":
            name, y = label, numbers
            continue
        order = [int(float(each)) for each in label.split(",")]
        model = ri.ARIMA(y, order[:3], seasonal_order=order[3:], missing="skip")
        fit, printed, exact = model.fit(), np.nan, np.nan
        if len(numbers):
            try:
                printed, exact = numbers[0], model.fit(fixed=numbers[1:]).llf
            except ri.RefimplError:  # R's coefficients are on a unit root.
                printed = numbers[0]
        gains = {"over printed": fit.llf - printed, "over exact": fit.llf - exact}
        yield {"series": name, "order": label, "converged": fit.converged, **gains}


def report(table: pd.DataFrame) -> None:
    gains = table[["over printed", "over exact"]]
    print(f"{table['series'].nunique()} series and {len(table)} fits")
    print(f"R fails on {gains.iloc[:, 0].isna().sum()}; {(~table.converged).sum()} do not converge")
    counts = {"higher": (gains > _MATERIAL).sum(), "lower": (gains < -_MATERIAL).sum()}
    print(pd.DataFrame({**counts, "worst": gains.min()}))
    print(table[(gains < -_MATERIAL).any(axis=1) | ~table.converged].to_string(index=False))


def main() -> None:
    warnings.simplefilter("ignore", ri.RefimplWarning)
    for which in ("first", "second", "third"):
        report(pd.DataFrame(compared(r_fits(which))))


if __name__ == "__main__":
    main()
