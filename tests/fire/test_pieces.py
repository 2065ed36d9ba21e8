"""A concave fire, cut into convex pieces, covers its fuel and no more."""

import numpy as np
import pytest
import shapely
from shapely.affinity import rotate

from spillsim.geometry import pieces
from spillsim.geometry.footprint import Footprint
from spillsim.geometry.outline import rings, union
from spillsim.geometry.pieces import convex_pieces
from tests.helpers import load, run_of

BOXES = {
    "L": [(0, 0, 30, 8), (0, 0, 8, 30)],
    "uneven L": [(0, 0, 40, 5), (0, 0, 12, 20)],
    "U": [(0, 0, 30, 8), (0, 0, 8, 30), (22, 0, 30, 30)],
    "T": [(0, 0, 30, 6), (12, 0, 18, 30)],
    "Z": [(0, 0, 20, 6), (14, 0, 20, 30), (14, 24, 40, 30)],
    "frame": [(0, 0, 30, 6), (0, 0, 6, 30), (24, 0, 30, 30), (0, 24, 30, 30)],
}


def turned(name, degrees, decimals):
    """Square corners put a cut along a side, exactly or as nearly as the typing allows."""
    shape = shapely.union_all([shapely.box(*box) for box in BOXES[name]]).simplify(0)
    return shapely.transform(rotate(shape, degrees, (3, 3)), lambda xy: xy.round(decimals))


@pytest.mark.parametrize("decimals", [2, 5, 8, 15])
@pytest.mark.parametrize("name", BOXES)
def test_the_pieces_cover_the_shape_and_no_more_at_any_bearing(name, decimals):
    for degrees in range(0, 360, 7):
        shape = turned(name, degrees, decimals)
        covered = union([shapely.Polygon(one) for one in convex_pieces(shape, 0.002)])
        assert covered.symmetric_difference(shape).area < 0.0021 * shape.area, degrees


def test_a_piece_that_a_cut_leaves_pinched_is_taken_apart():
    boxes = (24, 0, 28, 28), (0, 12, 28, 32), (16, 28, 48, 48)
    shape = shapely.union_all([shapely.box(*box) for box in boxes]).simplify(0)
    found = [piece for patch in Footprint.of_shape(shape).patches for piece in patch.pieces]
    assert union([*map(shapely.Polygon, found)]).area == pytest.approx(shape.area, rel=0.025)


def test_a_hole_that_all_but_touches_the_edge_is_cut_round():
    """Shrunk and grown again by GEOS, this polygon crosses itself."""
    shell = [(2.0666433714, 1.8034643732), (5.9553696136, -0.7728948161)]
    shell += [(5.7621680416, -2.2617201718), (4.9683390545, -2.2383058354)]
    hole = [(5.8566051861, -0.9193562431), (5.9450443914, -0.8512337083)]
    shape = shapely.Polygon(shell, [[*hole, (5.8769218567, -0.762794503)]])
    assert all(part.is_valid for part in pieces._without_hairs(shape))
    covered = union([shapely.Polygon(one) for one in convex_pieces(shape, 1e-4)])
    assert covered.symmetric_difference(shape).area < 2e-4 * shape.area


@pytest.mark.parametrize("name", ["L", "U"])
def test_the_flux_in_a_bunds_notch_is_the_same_at_any_bearing(name):
    fluxes = []
    for degrees in range(0, 360, 24):
        bund = {"type": "polygon", "vertices": rings(turned(name, degrees, 15))[0].tolist()}
        run = run_of(load(source={"type": "pool", "position": [3, 3]}, containment=bund))
        notch = rotate(shapely.Point(15, 16), degrees, (3, 3))
        fluxes.append(run.radiator(run.timeline.at(1), np.array([[notch.x, notch.y, 1.5]])).flux[0])
    assert fluxes == pytest.approx([fluxes[0]] * len(fluxes), rel=0.02)
