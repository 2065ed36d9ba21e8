"""Individual risk: on the grid, outside the boundary, at receivers and across lines."""

from typing import Any

import numpy as np
import shapely

from spillsim.arrays import FloatArray, Indices
from spillsim.scenario.sampling import Grid
from spillsim.simulation.outlines import joined, padded
from spillsim.study.lethality import BY_OUTCOME, BY_STAGE, OUTCOMES, STAGES, TOTAL
from spillsim.study.off_site import off_site_points
from spillsim.study.plan import StudyPlan

# A transect has points at these multiples of the largest fire's size, on either side.
_OFFSETS = 10 * np.sinh(np.linspace(-3, 3, 121)) / np.sinh(3)

# It crosses its line nearest to the most people. Any within this distance [m] count alike.
_BESIDE = 50.0


def _crossing(line: shapely.LineString, plan: StudyPlan) -> float:
    """The chainage [m] of a line's transect."""
    chainages, people = line.length * (np.arange(101) + 0.5) / 101, plan.groups.people.max(axis=0)
    if not people.any():
        return line.length / 2
    places = shapely.line_interpolate_point(line, chainages)
    middles = shapely.get_coordinates(shapely.centroid(plan.groups.grounds))
    gaps = (np.hypot(*(middles - place).T) for place in shapely.get_coordinates(places))
    return float(chainages[np.argmax([people @ np.hypot(gap, _BESIDE) ** -3 for gap in gaps])])


class IndividualRisk:
    """Its `points` are the grid's nodes, those outside the boundary, receivers and transects."""

    def __init__(self, plan: StudyPlan, grid: Grid, base: StudyPlan) -> None:
        """A `base` and all its options have the same points, so that they can share runs."""
        self._plan, self._grid, self._lines = plan, grid, base.lines
        size = max((spot.size for spots in base.spots for spot in spots), default=0.0)
        self._offsets = size * _OFFSETS if base.lines else np.zeros(0)
        self._chainages = [_crossing(line, base) for line in base.lines.values()]
        receivers = np.reshape([one.position for one in plan.study.receivers], (-1, 3))
        transects = map(self._transect, base.lines.values(), self._chainages)
        parts = (
            grid.points(),
            off_site_points(plan, [base, *base.option_plans]),
            receivers,
            *transects,
        )
        self.points = np.concatenate(parts)
        self.heights = list(dict.fromkeys([grid.height, *receivers[:, 2].tolist()]))
        ends = np.cumsum([len(part) for part in parts]).tolist()
        self._nodes, self._off_site, self._receivers = map(slice, [0, *ends], ends[:3])
        self._by_event = np.zeros((len(plan.fires), len(self.points)))
        self._by_outcome = np.zeros((len(self.points), len(OUTCOMES)))
        self._by_time = np.zeros((grid.node_count, len(STAGES)))

    def _transect(self, line: shapely.LineString, chainage: float) -> FloatArray:
        """Its offsets are to the right, for someone who follows the line."""
        along = np.clip(chainage + np.array([-1e-3, 0, 1e-3]), 0, line.length)
        before, middle, after = shapely.get_coordinates(shapely.line_interpolate_point(line, along))
        east, north = (after - before) / (np.hypot(*(after - before)) or 1.0)
        places = middle + self._offsets[:, None] * [north, -east]
        return np.column_stack([places, np.full(len(places), self._grid.height)])

    def add(self, event: int, places: Indices, risk: FloatArray) -> None:
        """Take a table of harm per year, at some of the points, in order."""
        nodes = places[: places.searchsorted(self._grid.node_count)]
        self._by_event[event, places] += risk[:, TOTAL]
        self._by_outcome[places] += risk[:, BY_OUTCOME]
        self._by_time[nodes] += risk[: len(nodes), BY_STAGE]

    @property
    def on_grid(self) -> FloatArray:
        """As (event, node)."""
        return self._by_event[:, self._nodes]

    def _outside(self) -> dict[str, Any]:
        """The grid's nodes count too, so that no map shows more."""
        if not (boundary := self._plan.study.boundary):
            return {}
        site, risk = boundary.shape, self._by_event.sum(axis=0)
        # A node on the fence may be in a wall.
        is_outside = ~shapely.intersects_xy(site, self.points[:, :2])
        is_outside[self._off_site] = True
        # Where the risk is flat, the place nearest to the middle of the site stands for the rest.
        highest = np.flatnonzero(is_outside & (risk >= (1 - 1e-9) * risk[is_outside].max()))
        gaps = self.points[highest, :2] - site.centroid.coords[0]
        worst = int(highest[np.hypot(*gaps.T).argmin()])
        rings, limit = shapely.get_rings(shapely.get_parts(site)), boundary.individual_risk
        return {
            "max_off_site_risk": self._by_event[:, worst].sum(),
            "event_off_site_risk": self._by_event[:, worst],
            "equipment_off_site_risk": self._plan.by_equipment(self._by_event[:, worst]),
            "outcome_off_site_risk": self._by_outcome[worst],
            "off_site_risk_position": self.points[worst, :2],
            "site_boundary": joined([shapely.get_coordinates(ring)[:-1] for ring in rings]),
        } | ({} if limit is None else {"off_site_risk_criterion": limit})

    def _across_lines(self) -> dict[str, Any]:
        lines = [shapely.get_coordinates(line) for line in self._lines.values()]
        shape, start = (len(lines), len(self._offsets)), self._receivers.stop
        middles = self.points[start + len(self._offsets) // 2 :: len(self._offsets) or 1, :2]
        return {
            "line": np.array(list(self._lines), str),
            "line_vertices": padded(lines, max(map(len, lines))) if lines else np.zeros((0, 0, 2)),
            "offset": self._offsets,
            "transect_chainage": self._chainages,
            "transect_position": middles,
            "transect_individual_risk": self._by_event[:, start:].sum(axis=0).reshape(shape),
        }

    def variables(self, stages: int) -> dict[str, Any]:
        (x, y), receivers = self._grid.axes(), self._by_event[:, self._receivers]
        shape, risk = (-1, len(y), len(x)), self.on_grid.sum(axis=0)
        by_time = np.minimum(self._by_time.T[:stages], risk)
        by_time[-1] = risk
        return {
            "x": x,
            "y": y,
            "individual_risk": risk.reshape(shape[1:]),
            "max_individual_risk": risk.max(),
            "event_individual_risk": self.on_grid.reshape(shape),
            "individual_risk_by_time": by_time.reshape(shape),
            "event_share": self.on_grid.sum(axis=1) / (risk.sum() or 1.0),
            "receiver": np.array([one.name for one in self._plan.study.receivers], str),
            "receiver_individual_risk": receivers.sum(axis=0),
            "equipment_receiver_risk": self._plan.by_equipment(receivers),
            "outcome_receiver_risk": self._by_outcome[self._receivers].T,
            **self._outside(),
            **self._across_lines(),
        }
