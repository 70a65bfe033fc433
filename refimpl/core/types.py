"""Names for the arrays that the estimators pass around."""

from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from refimpl.plain.series import Array, Integers, Mask, Matrix, Vector

__all__ = ["Array", "Data", "Integers", "Labelled", "Mask", "Matrix", "Seed", "Vector"]

Labelled: TypeAlias = pd.Series | pd.DataFrame
Data: TypeAlias = ArrayLike | pd.Series | pd.DataFrame
Seed: TypeAlias = int | np.random.Generator | None
