"""Which rows of a functional-coefficient model its errors' autoregression can use."""

from refimpl.core.errors import HoleError, RefimplError
from refimpl.core.lags import rows_after
from refimpl.core.types import Integers
from refimpl.functional.specification import FunctionalSpecification


def noise_times(model: FunctionalSpecification, ar_order: int) -> Integers:
    """The positions in the data of the rows that have white noise."""
    times = model.sample_times(len(model.response))
    return times[rows_after(times, ar_order)]


def check_last_errors(model: FunctionalSpecification, ar_order: int) -> None:
    """Refuse to forecast from an end whose errors are not all there."""
    if len(model.response) < ar_order:
        raise RefimplError(f"the history is too short to give {ar_order} past errors")
    if model.sample_times(ar_order)[0] != len(model.data) - ar_order:
        raise HoleError(
            f"a forecast starts from the last {ar_order} errors, and a hole takes one of them: "
            "fill it, or end the data before it"
        )
