"""The penalised FCAR fit, beside mgcv's fit of the same model."""

from harness import r_seconds, report, seconds, speed_up

import refimpl as ri


def main() -> None:
    y = ri.simulation.sbk_expar2().simulate(2000, seed=0)
    model = ri.FCAR(y, lags=3)
    inputs = {"y": model.response, "x": model.regressors, "u": model.functional_values}
    theirs = r_seconds("penalised_default_gam", inputs, packages=("mgcv",))
    ours = seconds(lambda: ri.FCAR(y, lags=3).fit())
    what = "Penalised FCAR(3), n = 2,000, times as fast as `mgcv::gam`"
    report([speed_up(what, ours=ours, theirs=theirs, at_least=3)])


if __name__ == "__main__":
    main()
