"""The series and the specifications of the threshold cases."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from refimpl.core.types import Matrix, Vector
from refimpl_validation import samples
from refimpl_validation.operation import Values


def simulated(n: int, width: int, seed: int = 11) -> Matrix:
    return samples.nonlinear(np.random.default_rng(seed), n, width)


SERIES: dict[str, Callable[[], Matrix]] = {
    "lynx": lambda: samples.lynx()[:, None],
    "sunspots": lambda: samples.sunspots()[:, None],
    "flow": lambda: samples.river("flow.jok", days=180),
    "single": lambda: simulated(100, 1),
    "rivers": lambda: samples.river("flow.jok", "flow.vat", days=180),
    "pair": lambda: simulated(100, 2),
    "triple": lambda: simulated(110, 3),
    "short": lambda: simulated(45, 2),
    "ties": lambda: np.round(simulated(100, 2) * 2) / 2,
    "large-mean": lambda: simulated(70, 2) + 1e6,
    # The upper regime's fit is explosive, and some bootstrap series run away in it.
    "runaway": lambda: np.vstack([simulated(45, 1), 2 * 1.4 ** np.arange(6)[:, None]]),
    "mixed-units": lambda: simulated(70, 3) * [1e-6, 1, 1e6],
}


@dataclass(frozen=True)
class Spec:
    """A series and a model of it. ``extras`` may hold "outside" and "exog"."""

    series: str
    options: dict[str, Any] = field(default_factory=dict)
    extras: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        def spell(key: str, value: Any) -> str:
            if isinstance(value, str):
                return value
            numbers = "_".join(f"{each:g}".replace("-", "m") for each in np.ravel(value))
            return f"{key.replace('_', '')}{numbers}"

        options = [spell(key, value) for key, value in self.options.items()]
        return "-".join([self.series, *self.extras, *options])

    @property
    def extra_inputs(self) -> list[str]:
        return ["outside_series" if name == "outside" else name for name in self.extras]

    def data(self) -> Values:
        """The river's own temperature and rain go with it; other series get simulated ones."""
        y = SERIES[self.series]()
        real = self.series in ("flow", "rivers")
        others = samples.river("temp", "prec", days=len(y)) if real else simulated(len(y), 2, 12)
        extras = {"outside_series": others[:, 0], "exog": others if real else others[:, 1:]}
        return {"y": y, **{name: extras[name] for name in self.extra_inputs}}

    def state(self) -> Vector:
        """The threshold variable over the sample, to size and place a case's other inputs by."""
        data, option = self.data(), self.options.get
        source: Any = data.get("outside_series")
        if source is None:
            source = sum(
                weight * data["y"][:, j] for j, weight in enumerate(option("weights", [1]))
            )
        delay, momentum = option("delay", 1), option("momentum", 0)
        start = max(*self.options["lags"], *option("exog_lags", []), delay + momentum)
        times = np.arange(start, len(source)) - delay
        return np.asarray(source[times] - source[times - momentum] if momentum else source[times])

    def with_thresholds(self, regimes: int) -> Values:
        """The data, and observed values that split the rows about evenly."""
        shares = np.arange(1, regimes) / regimes
        return {**self.data(), "thresholds": np.quantile(self.state(), shares, method="lower")}

    def with_draws(self, replications: int) -> Values:
        """The data, and indices for a bootstrap of the whole sample."""
        rows = len(self.state())
        draws = np.random.default_rng(13).integers(rows, size=(replications, rows))
        return {**self.data(), "indices": draws}

    def with_future(self, regimes: int, steps: int) -> Values:
        """The data and thresholds, and the first values of each outside series as its future."""
        data = self.with_thresholds(regimes)
        return {**data, **{f"future_{name}": data[name][:steps] for name in self.extra_inputs}}


def spec(series: str, order: int | list[int], *extras: str, **options: Any) -> Spec:
    lags = list(range(1, order + 1)) if isinstance(order, int) else order
    return Spec(series, {"lags": lags, **options}, extras)


def simulation(regimes: int, order: int, width: int, start: int) -> Values:
    """Stable coefficients, starting values and errors."""
    rng = np.random.default_rng(14)
    return {
        "coefficients": rng.uniform(-0.9, 0.9, (regimes, order, width, width)) / (order * width),
        "intercepts": rng.normal(0, 0.5, (regimes, width)),
        "thresholds": np.linspace(-1, 1, regimes + 1)[1:-1],
        "initial": rng.standard_normal((start, width)),
        "errors": rng.standard_normal((50, width)),
    }
