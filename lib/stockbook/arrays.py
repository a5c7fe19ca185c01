"""Names for the types that model code passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Distribution = Any  # a frozen scipy.stats distribution, for which SciPy has no public type
