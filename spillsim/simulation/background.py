"""The part of the site's plan that a map covers, kept in the result so that it can be redrawn."""

from typing import Any, NamedTuple

import numpy as np

from spillsim.errors import ScenarioError
from spillsim.reading.backgrounds import read_background
from spillsim.scenario.location import Location
from spillsim.scenario.sampling import Grid


class Background(NamedTuple):
    variables: dict[str, Any]
    warnings: list[str]


def background_of(site: Location, grid: Grid) -> Background:
    """A plan that cannot be drawn is no reason to lose the numbers."""
    if not site.background:
        return Background({}, [])
    x, y = grid.axes()
    try:
        plan = read_background(site.background, site.projection, (x[0], y[0], x[-1], y[-1]))
    except ScenarioError as error:
        return Background({}, [f"site.background is not drawn: {error}"])
    corner, step = np.array([plan.x, plan.y]), np.array(plan.step)
    edges = corner - step / 2 + np.outer([0, 1], step * plan.values.shape[1::-1])
    colours = plan.values.transpose(2, 0, 1).astype(np.int16)
    return Background({"background": colours, "background_corners": edges}, [])
