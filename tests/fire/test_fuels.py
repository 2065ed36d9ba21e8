"""What a fuel's keys do to its flame, and how sure the answer is said to be."""

import math

import numpy as np
import pytest

from tests.helpers import LEAK, NO_VAPOUR, POOL, fluxes, history, load, simulate

TWO_ZONE = {"emissive_power": "two-zone", "radiative_fraction": "two-zone"}
RELEASED = TWO_ZONE | {
    "burning_rate": "large-pool",
    "flame_length": "thomas-span",
    "drag": "moorhouse-local",
}


def flux(models=None, **fuel):
    return fluxes([(30, 0, 1.5)], fuel={"name": "heptane"} | fuel, models=models or {})[0]


@pytest.mark.slow
def test_the_released_flame_is_still_there_by_name():
    """The figures are those reported against that release."""
    sump = [[-6, -6], [6, -6], [6, 6], [-6, 6]]
    trench = [[-6, 0.5], [-66, 0.5], [-66, -0.5], [-6, -0.5]]
    for vertices, reported in ((sump, 12.7), (sump + trench, 2.2)):
        scenario = {"fuel": {"name": "lng"}, "weather": {"wind_speed": 5}, "models": RELEASED}
        bund = {"type": "polygon", "vertices": vertices}
        assert fluxes([(50, 0, 1.5)], containment=bund, **scenario) == pytest.approx(
            reported, abs=0.05
        )


def test_the_two_zone_constants_and_the_soot_class_are_felt():
    assert flux(TWO_ZONE, clear_radiative_fraction=0.4) > 1.5 * flux(
        TWO_ZONE, clear_radiative_fraction=0.2
    )
    assert flux(TWO_ZONE, smoke_diameter=100) > 1.5 * flux(TWO_ZONE, smoke_diameter=3)
    assert flux(soot="heavy") < 0.6 * flux() < flux(soot="light")
    assert flux(soot="moderate") == flux()
    assert "two-zone" in simulate(POOL, fuel={"name": "heptane", "smoke_diameter": 9}).warnings


@pytest.mark.slow
def test_sootiness_is_a_scale():
    found = np.log([flux(soot_yield=value) for value in np.linspace(0.005, 0.2, 60)])
    assert np.abs(np.diff(found)).max() < 0.08
    heptane = load(fuel={"name": "diesel", "smoke_point": "125 mm"}).fuel.soot_yield
    assert heptane == pytest.approx(0.037, abs=0.001)


def test_the_published_presets_keep_the_tables_burning_rates():
    gasoline = {"fuel": {"name": "gasoline"}}
    assert history(POOL | gasoline, models={"preset": "paff"}).at(0).burning_rate == pytest.approx(
        0.055
    )
    assert history(POOL | gasoline).at(0).burning_rate == pytest.approx(0.077, rel=0.001)
    own = {"name": "gasoline", "max_burning_rate": 0.05}
    assert history(POOL, fuel=own).at(0).burning_rate == pytest.approx(0.05)


def test_a_narrow_channel_burns_at_its_own_rate():
    corners = [[-6, -6], [6, -6], [6, 6], [-6, 6], [-6, 0.1], [-306, 0.1], [-306, -0.1], [-6, -0.1]]
    found = history(POOL, containment={"type": "polygon", "vertices": corners}).at(0).burning_rate
    in_channel = 1 - math.exp(-1.1 * math.sqrt(4 * 8 / math.pi) * 0.2)
    assert found == pytest.approx(0.101 * (144 + 60 * in_channel) / 204, rel=0.01)


def test_hot_fuel_burns_faster_spreads_its_flame_sooner_and_makes_vapour():
    hot = {"name": "diesel", "temperature": "90 °C"}
    cold, warm = (history(POOL, fuel=fuel).at(0).burning_rate for fuel in ({"name": "diesel"}, hot))
    to_boil = 228.9e3 + 2215 * (559.9 - np.array([293.15, 363.15]))
    assert warm / cold == pytest.approx(to_boil[0] / to_boil[1])
    late = simulate(
        LEAK | NO_VAPOUR, fuel=hot, ignition={"delay": 299}, time={"end": 300, "step": 300}
    )
    assert late.burning_area[-1] == pytest.approx(math.pi * 2**2, rel=0.01)
    assert "vapour cloud" in late.warnings


def test_the_low_and_high_distances_are_those_of_the_scaled_thresholds():
    result = simulate(POOL, output={"flux_thresholds": [5]})
    factor = result.flux_uncertainty_factor.item()
    scaled = simulate(POOL, output={"flux_thresholds": [5 / factor, 5 * factor]}).hazard_distance
    assert [result.hazard_distance_high.item(), result.hazard_distance_low.item()] == pytest.approx(
        scaled.values
    )


def test_the_uncertainty_is_wider_where_data_is_thin():
    def factor(fuel, diameter, **sections):
        pool = {"fuel": fuel, "containment": {"type": "circle", "diameter": diameter}}
        return simulate(POOL | pool, **sections).flux_uncertainty_factor.item()

    measured = factor({"name": "lng"}, 35)
    own = {"density": 800, "heat_of_combustion": 4e7, "max_burning_rate": 0.06}
    assert 1.5 < measured < factor({"name": "gasoline"}, 20) < factor({"name": "gasoline"}, 80) < 4
    assert factor(own, 5) > 1.1 * factor(own | {"soot_yield": 0.04}, 5)
    assert factor({"name": "lng"}, 35, models={"preset": "yellow-book"}) > 1.7 * measured
