"""What a study was given, by the names that it is stored under."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from spillsim.arrays import FloatArray, Indices
from spillsim.physics.discharge import NEVER
from spillsim.reading import limits
from spillsim.scenario.nouns import placement_of
from spillsim.simulation.outlines import joined, padded
from spillsim.study.plan import StudyPlan


def event_variables(plan: StudyPlan) -> dict[str, Any]:
    releases = [placement_of(fire.scenario).leak.release for fire in plan.fires]
    return {
        "event": np.array([fire.name for fire in plan.fires], str),
        "equipment": np.array(plan.equipment, str),
        "event_equipment": np.array([fire.leak.equipment for fire in plan.fires], str),
        "event_frequency": [fire.share * fire.leak.frequency for fire in plan.fires],
        "event_reference": np.array([fire.leak.reference for fire in plan.fires], str),
        "event_leak_rate": [math.inf if one.initial_mass else one.rates.max() for one in releases],
        "event_leak_mass": [
            one.total_mass if one.end_time < NEVER else math.inf for one in releases
        ],
    }


def wind_variables(plan: StudyPlan, frequencies: Sequence[float]) -> dict[str, Any]:
    """The rose, and the impact frequency as the PAFF appendix defines it."""
    if plan.winds is None:
        return {}
    shares, classes = plan.winds.shares, plan.winds.by_stability
    gaps = (plan.winds.bearings - np.roll(plan.winds.bearings, 1) - 1e-6) % 360
    adjacent = gaps <= min(1.5 * gaps.min(), 90)
    pairs = shares + adjacent[:, None] * np.roll(shares, 1, axis=0)
    return {
        "wind_from": plan.winds.bearings,
        "wind_speed": plan.winds.speeds,
        "wind_probability": shares,
        "wind_stability": np.array([name or "not given" for name in classes], str),
        "wind_stability_probability": [table.sum(axis=0) for table in classes.values()],
        "impact_frequency": np.outer(frequencies, pairs.max(axis=0)),
    }


def _ground_outline(ground: shapely.Geometry) -> FloatArray:
    """One ring as its corners, and several as one line. It is only drawn, so it may be thinned."""
    shape, tolerance = ground, 1e-4 * math.sqrt(ground.area)
    while shapely.get_num_coordinates(shape) > limits.VERTICES + 1 and 0 < tolerance < 1e5:
        shape, tolerance = ground.simplify(tolerance, preserve_topology=False), 2 * tolerance
    corners = shapely.get_coordinates(ground.envelope if shape.is_empty else shape)
    if not ground.area:
        return (
            joined([*corners[: limits.VERTICES // 2, None], corners[:1]])
            if len(corners) > 1
            else corners
        )
    return corners[:-1] if shape.geom_type == "Polygon" and not shape.interiors else corners


def outline_variables(plan: StudyPlan, listed: Indices) -> dict[str, Any]:
    sources = [fire.scenario.source.position for fire in plan.fires]
    bunds = (None if fire.leak.line else placement_of(fire.scenario).bund for fire in plan.fires)
    walls = [
        bund.corners if bund else np.array([source])
        for source, bund in zip(sources, bunds, strict=True)
    ]
    groups = [_ground_outline(ground) for ground in plan.groups.grounds[listed]]
    groups += [np.full((1, 2), np.nan)] * (len(listed) < len(plan.groups.grounds))
    size = max(len(outline) for outline in walls + groups)
    return {
        "source_position": sources,
        "wall_outline": padded(walls, size),
        "population_outline": padded(groups, size),
    }
