"""`refimpl forecast` on real series with no --model, and with the flags that its warning names.

Each series is written to a file, and cut at two ends, one and two horizons before its last row.
An error is the RMSE over both held-out stretches, each series of a table in units of its
seasonal naive error. Needs R with forecast.
"""

import json
import re
import shlex
import subprocess
import tempfile
import time
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
from click.testing import CliRunner
from scipy.signal import lfilter

import refimpl as ri
from refimpl.cli import main as refimpl

# The rules of the choice were set with the candidates' scores on these in view.
DEVELOPMENT = {"AirPassengers", "lynx", "Nile", "sunspot.year", "UKgas", "WWWusage"}
PERIODS = {"hourly-demand": 168, "weekly-co2": 52}
HORIZONS = {1: 6, 4: 8, 12: 12, 52: 26, 168: 24}
TAR = "--model tar --lags 2"
NULL_SERIES = 200
R = ["Rscript", str(Path(__file__).with_suffix(".R"))]


def run(file: Path, flags: str) -> tuple[dict, str]:
    words = ["forecast", str(file), *shlex.split(flags), "--missing", "skip", "--json", "-"]
    result = CliRunner().invoke(refimpl, words, catch_exceptions=False)
    return json.loads(result.stdout) if result.exit_code == 0 else {}, result.stderr


def ets(session: subprocess.Popen, y: pd.Series, period: int, steps: int) -> list[float]:
    print(
        period,
        steps,
        *("NA" if np.isnan(each) else each for each in y),
        file=session.stdin,
        flush=True,
    )
    return [float(each) for each in session.stdout.readline().split()]


def write_series(folder: Path) -> None:
    subprocess.run([*R, "write", folder], check=True)
    load = {
        name: import_module(f"statsmodels.datasets.{name}").load_pandas().data
        for name in ("co2", "elec_equip", "elnino", "macrodata")
    }
    macro = load["macrodata"].set_axis(pd.period_range("1959Q1", periods=203, freq="Q"))
    sea = load["elnino"].drop(columns="YEAR").to_numpy().ravel()
    tables = {
        **{name: macro[name] for name in ("realgdp", "unemp", "infl")},
        "us-economy": macro[["realcons", "realinv", "realgovt"]],
        "elnino": pd.Series(sea, pd.period_range("1950-01", periods=len(sea), freq="M")),
        "equipment": load["elec_equip"].iloc[:, 0],
        "weekly-co2": load["co2"]["co2"].iloc[:900],
    }
    for name, table in tables.items():
        named = table.rename("value") if table.ndim == 1 else table
        named.rename_axis("time").to_csv(folder / f"{name}.csv")


def column(document: dict, name: str, steps: int) -> np.ndarray:
    """(step, series), or NaN for a forecast that was refused."""
    rows = document.get("forecast", [{name: np.nan}] * steps)
    return np.array([row[name] for row in rows], dtype=float).reshape(-1, steps).T


def score(file: Path, session: subprocess.Popen) -> dict[str, object]:
    table, lines = ri.read_table(file, missing="skip"), file.read_text().splitlines()
    frequency = getattr(table.index, "freqstr", None) or " "
    period = PERIODS.get(file.stem, {"M": 12, "Q": 4}.get(frequency[0], 1))
    steps, cut = HORIZONS[period], file.with_name("cut.txt")
    errors: dict[str, list[np.ndarray]] = {}
    inside, seconds, warned = [], [], False
    for end in (len(table) - 2 * steps, len(table) - steps):
        past, observed = table.iloc[:end], table.to_numpy()[end : end + steps]
        cut.write_text("\n".join(lines[: end + 1]))
        started = time.process_time()
        chosen = run(cut, f"--steps {steps}")[0]
        seconds.append(time.process_time() - started)
        found = {"ours": column(chosen, "mean", steps)}
        covered = (column(chosen, "lower", steps) <= observed) & (
            observed <= column(chosen, "upper", steps)
        )
        inside += list(covered[~np.isnan(observed)])
        found["naive"] = past.ffill().to_numpy()[end - period + np.arange(steps) % period]
        found["ets"] = np.column_stack([ets(session, past[each], period, steps) for each in past])
        if table.shape[1] == 1:
            plain, warning = run(cut, f"{TAR} --steps {steps}")
            flags = re.search(r"To allow for that, give (.*)", warning)
            cured = run(cut, f"{TAR} --steps {steps} {flags[1]}")[0] if flags else plain
            found |= {"tar": column(plain, "mean", steps), "cured": column(cured, "mean", steps)}
            warned |= bool(flags)
        for name, ahead in found.items():
            errors.setdefault(name, []).append((ahead - observed)[~np.isnan(observed).any(axis=1)])
    rmse = {name: np.sqrt(np.mean(np.vstack(each) ** 2, axis=0)) for name, each in errors.items()}
    ratios = {name: np.sqrt(np.mean((each / rmse["naive"]) ** 2)) for name, each in rmse.items()}
    facts = {"rows": len(table), "seconds": np.mean(seconds), "covered": np.mean(inside)}
    return {**facts, **ratios, "warned": warned, "flags": chosen.get("choice", {}).get("flags")}


def geometric(ratios: pd.Series) -> str:
    logs = np.log(ratios.dropna().astype(float))
    return (
        f"{np.exp(logs.mean()):.2f} (standard error {np.exp(logs.mean()) * logs.sem():.2f}, "
        f"worst {np.exp(logs.max()):.2f}, {len(logs)} series)"
    )


def false_alarms(file: Path) -> None:
    rng = np.random.default_rng(2)
    for name, ar in (("AR(1) of 0.9", [0.9]), ("AR(2) with a cycle of 12", [1.56, -0.81])):
        for rows in (60, 240):
            count, months = 0, pd.period_range("2000-01", periods=rows, freq="M", name="month")
            for noise in rng.standard_normal((NULL_SERIES, rows + 100)):
                y = lfilter([1], np.r_[1, -np.array(ar)], noise)[100:]
                pd.Series(y, months, name="y").to_csv(file)
                count += bool(re.search("trends|season", run(file, "--model ar")[1]))
            print(f"{name}, {rows} months: {count} warnings in {NULL_SERIES} series")


def summarise(scores: pd.DataFrame) -> None:
    unseen = scores[~scores.index.isin(DEVELOPMENT)]
    for title, rows in (("All", scores), ("Not in development", unseen)):
        for rival in ("naive", "ets"):
            print(f"{title}, RMSE over {rival}: {geometric(rows['ours'] / rows[rival])}")
    print(f"95% intervals cover {scores['covered'].mean():.1%}")
    print("CPU seconds:", scores["seconds"].agg(["median", "max"]).round(1).to_dict())
    warned = scores[scores["warned"]]
    for rival in ("tar", "naive"):
        print(
            f"TAR as advised, over {rival}: {geometric(warned['cured'] / warned[rival])}",
            flush=True,
        )


def main() -> None:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with tempfile.TemporaryDirectory() as name, subprocess.Popen([*R, "forecast"], **pipes) as r:
        write_series(folder := Path(name))
        found = {}
        for file in sorted(folder.glob("*.csv"), key=lambda each: each.stem in DEVELOPMENT):
            found[file.stem] = score(file, r)
            print(json.dumps({file.stem: found[file.stem]}), flush=True)
        summarise(pd.DataFrame(found).T.infer_objects())
        false_alarms(folder / "null.txt")


if __name__ == "__main__":
    main()
