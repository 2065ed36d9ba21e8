"""Opaque upright bodies, in the arrays that the shadows read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spillsim.arrays import FloatArray
from spillsim.geometry.outline import area, circle

# The bottom of whatever stands on the ground: nothing is seen under it, however the ground falls.
FOOTED = -1e9

# The columns of a row of `Obstacles.bodies`. One with no sides is a cylinder.
BODY_X, BODY_Y, RADIUS, BOTTOM, TOP, FIRST_SIDE, LAST_SIDE, IS_SOLID = range(8)
HALF_EAST, HALF_NORTH, BODY_SIZE = range(8, 11)  # of the box round it

# The columns of a row of `Obstacles.sides`: its ends, its top at each, and the corner before it.
AX, AY, BX, BY, A_TOP, B_TOP, BEFORE_X, BEFORE_Y = range(8)


class Body(NamedTuple):
    """A wall along `corners`, a prism within them, or a cylinder round the only one."""

    name: str
    corners: FloatArray  # (x, y, top)
    is_solid: bool
    radius: float = 0.0
    bottom: float = FOOTED

    def outline(self) -> FloatArray:
        """The body's outline from above. A wall's goes there and back."""
        if self.radius:
            return circle(self.corners[0, :2], self.radius)
        return (self.corners if self.is_solid else np.vstack([self.corners, self.corners[::-1]]))[
            :, :2
        ]


class Obstacles(NamedTuple):
    bodies: FloatArray
    sides: FloatArray


def _sides(body: Body) -> FloatArray:
    corners = body.corners
    if body.radius:
        return np.empty((0, 8))
    if body.is_solid:  # anticlockwise, so that the outside is on each side's right
        corners = corners if area(corners[:, :2]) > 0 else corners[::-1]
        before, after = np.roll(corners, 1, axis=0), np.roll(corners, -1, axis=0)
    else:  # it doubles back at each end, and its last side has no length
        before, after = np.vstack([corners[1], corners[:-1]]), np.vstack([corners[1:], corners[-1]])
    return np.column_stack(
        [corners[:, :2], after[:, :2], corners[:, 2], after[:, 2], before[:, :2]]
    )


def obstacles_of(bodies: Sequence[Body]) -> Obstacles:
    sides: list[FloatArray] = [np.empty((0, 8))]
    rows, count = [], 0
    for body in bodies:
        outline = body.corners[:, :2]
        centre = (outline.min(axis=0) + outline.max(axis=0)) / 2
        radius = body.radius or np.hypot(*(outline - centre).T).max()
        sides.append(_sides(body))
        span = count, count + len(sides[-1])
        rows.append([*centre, radius, body.bottom, body.corners[:, 2].max(), *span, body.is_solid])
        rows[-1] += [*np.ptp(outline, axis=0) / 2 + body.radius]
        count = span[1]
    return Obstacles(np.reshape(rows, (-1, BODY_SIZE)).astype(float), np.concatenate(sides))
