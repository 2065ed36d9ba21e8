"""When a risk counts as reaching a level."""

import numpy as np
from numpy.typing import NDArray

from spillsim.arrays import FloatArray

# A fire at 1e-6 a year, shared among the winds and summed again, can fall a last digit short.
ROUNDING = 1e-9


def reaches(values: FloatArray, level: float) -> NDArray[np.bool_]:
    return values >= level * (1 - ROUNDING)
