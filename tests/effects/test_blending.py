"""Maps that are interpolated between frames, against every node worked out in every frame."""

import numpy as np
import pytest
from spillsim.effects.maps.fields import Mapper
from spillsim.numerics.blending import blended

from spillsim.simulation.run import Run
from tests.helpers import load

GRID = {"x": [-45, 45], "y": [-36, 36], "spacing": 1.2}
WALL = {"type": "wall", "vertices": [[16, -8], [16, 8]], "height": 4}

# A slow rise, with a surge that is over between two of the frames that would be exact.
LEAK = {"type": "table", "points": [[0, 8], [81, 9], [82, 60], [83, 9], [150, 10]]}


@pytest.mark.parametrize(
    "changes",
    [{}, {"exposure": {"type": "path", "reaction_time": 8}}, {"obstacles": [WALL]}],
    ids=["escape", "path", "wall"],
)
def test_each_frame_is_close_to_the_exact_one(changes):
    time, weather = {"end": 150, "step": 1}, {"wind_speed": 5, "wind_from": 250}
    run = Run(load(source=LEAK, grid=GRID, time=time, weather=weather, **changes))
    times, points = run.frames[60:], run.grid.points()
    flames = list(run.flames.through(times))
    fields = list(Mapper(run.grid, run.flames, run.fatality).through(times, flames))
    for time, flame, field in list(zip(times, flames, fields, strict=True))[1::6]:
        exact = run.flames.radiator(flame, points)
        if "obstacles" not in changes:
            assert field.flux == pytest.approx(exact.flux, rel=0.005)
        assert field.fatality == pytest.approx(run.fatality(time, flame, points, exact), abs=0.005)


class Ramp:
    """Smooth in time, but for one node that jumps."""

    def __init__(self):
        self.wholes = 0

    def values(self, moment):
        values = np.linspace(0, 1, 5000) * (0.01 * moment + 1e-5 * moment**2)
        values[77] += moment > 5
        return values

    def whole(self, moment):
        self.wholes += 1
        return self.values(moment), np.zeros(5000, bool)

    def at(self, moment, nodes):
        return self.values(moment)[nodes], np.zeros(len(nodes), bool)


def test_a_smooth_run_takes_three_whole_fields_and_still_finds_a_jump():
    found = blended(source := Ramp(), np.arange(21.0), np.zeros((21, 1)))
    assert source.wholes == 3
    for moment, (values, _) in enumerate(found):
        assert values == pytest.approx(source.values(moment), abs=1e-6)
