"""From a publisher's layout to a dated forecast."""

from pathlib import Path

import pandas as pd
import pytest


def times(document):
    return [next(iter(row.values())) for row in document["forecast"]]


@pytest.mark.parametrize("layout", ["years by months", "nameless"])
def test_the_forecast_is_that_of_the_plain_file(run, sst, layout):
    parts = sst.set_axis([sst.index.year.rename("Year"), sst.index.month])
    if layout == "nameless":
        parts.to_csv("y.csv", header=False)
    else:
        parts.unstack().set_axis(sst.index[:12].strftime("%b"), axis=1).to_csv("y.csv")
    plain, found = (run.json(f"forecast {name}.csv --model ar --steps 2") for name in ("sst", "y"))
    assert times(found) == ["2011-01", "2011-02"]
    assert [row["mean"] for row in found["forecast"]] == [row["mean"] for row in plain["forecast"]]


def test_the_holidays_of_the_future_date_the_forecast(run, river):
    days = pd.bdate_range(end="2024-07-02", periods=81, name="date").delete(40)
    river[0].set_axis(days).to_csv("y.csv")
    Path("next.csv").write_text("date,temp\n2024-07-03,5\n2024-07-05,6\n2024-07-08,4\n")
    line = "forecast y.csv --column flow --model arima --order 1,0,0 --gaps keep --steps 3"
    assert times(run.json(line)) == ["2024-07-03", "2024-07-04", "2024-07-05"]
    ahead = run.json(f"{line} --exog temp --future next.csv")
    assert times(ahead) == ["2024-07-03", "2024-07-05", "2024-07-08"]
