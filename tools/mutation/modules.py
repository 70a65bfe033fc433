"""Which files are mutated, and which tests judge them."""

from pathlib import Path

_FAMILIES = {
    "plain": " ".join(
        path.stem for path in sorted(Path(__file__).parents[2].glob("refimpl/plain/[a-z]*.py"))
    ),
    "core": "bases covariance criteria diagnostics inference kernels lags least_squares state",
    "forecasting": "arma_errors engine measures rebuilding",
    "functional": "estimators/arranged estimators/backfitting estimators/bands "
    "estimators/bandwidths estimators/constancy estimators/designs estimators/forecasts "
    "estimators/local estimators/penalised estimators/smoother estimators/spline "
    "models/bandwidth_search models/order_search models/spline_search tuned/kernel_windows "
    "tuned/sample tuned/second_stage tuned/windows",
    "linear": "arima_errors autoregression banded generalised kalman likelihood orders search",
    "preparation": "transforms",
    "smoothing": "additive_pilot binned exact plug_in",
    "threshold": "batches confidence dynamics hypotheses impulse linearity profile rebuilding "
    "robust sample scores search selection simulation terms updating",
    "transfer": "additive breaks noise terms unit_root weights",
    "transition": "estimation search surface",
}
MODULES = [f"{family}/{name}.py" for family, names in _FAMILIES.items() for name in names.split()]
TESTS = ["tests/test_conformance.py", *(f"tests/{name}" for name in (*_FAMILIES, "linearity"))]
