"""Where ``refimpl select`` puts its origins, and how long they will take."""

import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

USUAL_COUNT = 150
_FEWEST_PHASES = 12
_LONG = 15  # seconds


def place(
    index: "pd.Index", steps: int, train_size: int | None, stride: int | None
) -> tuple[int, int]:
    """The rows that the first origin sees and the distance between origins, where not given."""
    half, last = max(len(index) // 2, 1), len(index) - steps
    if train_size or stride or last <= half:
        stride = stride or 1
        return train_size or max(half, last + 1 - USUAL_COUNT * stride), stride
    ideal, cycle = (last - half + 1) / USUAL_COUNT, _cycle(index)
    # A stride of 24 hours would score the same hour of every day.
    fair = [
        each
        for each in range(1, math.ceil(ideal) + _FEWEST_PHASES)
        if cycle // math.gcd(each, cycle) >= min(cycle, _FEWEST_PHASES)
    ]
    stride = min(fair, key=lambda each: abs(math.log(each / ideal)))
    return half + (last - half) % stride, stride


def _cycle(index: "pd.Index") -> int:
    """The rows in a day, a week or a year: the shortest that holds several."""
    import pandas as pd

    if isinstance(index, pd.PeriodIndex):
        return 4 if index.freqstr.startswith("Q") else 12
    if not isinstance(index, pd.DatetimeIndex):
        return 24  # This suits hours, months and quarters that come without their times.
    days = (index[1:] - index[:-1]).median() / pd.Timedelta(days=1)
    if days == 1:
        return index.day_of_week.nunique()
    return max(round((1 if days < 1 else 365.25) / days), 1)


def expected_time(one_origin: Callable[[], object], count: int, workers: int) -> str | None:
    """How long ``count`` origins like this one take, if that is long."""
    for _ in range(2):  # The first run also pays for imports.
        start = time.perf_counter()
        one_origin()
        once = time.perf_counter() - start
        seconds = once * count / workers
        if seconds < _LONG:
            return None
        if once > _LONG:
            break
    return f"{round(seconds, -1):.0f} seconds" if seconds < 95 else f"{seconds / 60:.0f} minutes"
