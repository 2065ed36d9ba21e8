"""When a risk counts as reaching a level."""

from spillsim.arrays import Flags, FloatArray

# A fire at 1e-6 a year, shared among the winds and summed again, can fall a last digit short.
ROUNDING = 1e-9


def reaches(values: FloatArray, level: float) -> Flags:
    return values >= level * (1 - ROUNDING)
