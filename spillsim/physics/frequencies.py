"""How often equipment leaks, from Tables 1 and 2 of Zhao et al. (2017), after Shebeko et al."""

# Per year, by hole diameter [m].
BY_HOLE = {
    "floating-roof-tank": {0.0125: 5.8e-5, 0.025: 2.3e-5, 0.05: 5.8e-6, 0.1: 2.9e-6},
    "pump": {0.0125: 1.0e-4, 0.025: 3.1e-7},
    "pressure-vessel": {0.0125: 5.1e-6, 0.025: 2.2e-6, 0.05: 7.0e-7, 0.1: 1.9e-7},
}

EQUIPMENT = (*BY_HOLE, "pipeline")

# The paper calls a pipeline's holes small, medium and large. These sizes [m] are assumed, from the
# first three of its other table.
PIPELINE_HOLES = (0.0125, 0.025, 0.05)

# Per metre and year, by pipe diameter [m]. 5.7e-5 and 9.8e-7 are ten times their columns' trends,
# so probably misprints; they are kept because they err on the safe side.
_PIPELINES = {
    0.05: (5.7e-5, 2.4e-6, 9.4e-7),
    0.1: (2.8e-6, 1.2e-6, 4.7e-7),
    0.15: (1.9e-6, 7.9e-7, 3.1e-7),
    0.25: (1.1e-6, 4.7e-7, 1.9e-7),
    0.6: (4.7e-7, 2.0e-7, 7.9e-8),
    0.9: (3.1e-7, 1.3e-7, 5.2e-8),
    1.2: (2.4e-7, 9.8e-7, 3.9e-8),
}


def pipeline(diameter: float) -> tuple[float, float, float]:
    """The frequencies of the next smaller tabled pipe, since smaller pipes fail more often."""
    return _PIPELINES[max(size for size in _PIPELINES if size <= diameter * 1.001)]
