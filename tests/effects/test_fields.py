"""Flux, dose, fatality and distances, through the public interface."""

import math

import numpy as np
import pytest
from scipy.stats import norm

from spillsim.effects.flux_maps import FluxOnGrid
from spillsim.radiation import methods
from tests.helpers import LEAK, POOL, fluxes, heading, load, run_of, simulate

WINDY = {"wind_speed": 6, "wind_from": 250}
TRENCH = {"type": "trench", "length": 40, "width": 2, "bearing": 90}


def eisenberg(dose):
    return norm.cdf(-14.9 + 2.56 * np.log(dose) - 5)


def ring(radius, bearings, height=1.5):
    return [(*radius * heading(bearing), height) for bearing in bearings]


def death_at(position, base=POOL, **sections):
    result = simulate(base, receivers=[{"position": position}], **sections).isel(receiver=0)
    return result.receiver_heat_flux.values, result.receiver_fatality_probability.values


@pytest.mark.parametrize("wind_from", [0, 45, 90, 200, 270, 333])
def test_wind_heats_the_opposite_side(wind_from):
    result = simulate(POOL, weather={"wind_speed": 6, "wind_from": wind_from})
    flux = result.heat_flux.isel(time=0)
    hot = flux.where(flux > 10, 0)
    bearing = math.degrees(math.atan2((hot * flux.x).sum(), (hot * flux.y).sum()))
    assert (bearing - wind_from) % 360 == pytest.approx(180, abs=4)


def test_in_still_air_the_flux_is_the_same_all_round():
    found = fluxes(ring(12, np.arange(0, 360, 17)))
    assert found == pytest.approx(found[0], rel=1e-3)


def test_the_centre_the_rim_and_under_the_flame_stay_within_the_emissive_power():
    points = [(0, 0, 0), (0, 0, 1.5), (5, 0, 0), (-5, 0, 0), (0, 5, 3), (9, 2, 0), (14, 4, 0)]
    brightest = simulate(POOL, weather=WINDY).emissive_power.max()
    found = {way: fluxes(points, way, weather=WINDY) for way in ("max", "fire", "up")}
    assert (found["max"] > 0).all()
    assert (found["max"] <= float(brightest)).all()
    assert (found["max"] >= np.maximum(found["fire"], found["up"]) * (1 - 1e-9)).all()


def test_far_away_the_flux_falls_with_the_square_of_distance():
    near, far = fluxes([(0, 1000, 0), (0, 3000, 0)], weather=WINDY, models={"transmissivity": 1})
    assert near / far == pytest.approx(9, rel=0.02)


def test_a_trench_is_not_a_circle():
    beside, beyond = fluxes([(20, 60, 1), (80, 0, 1)], containment=TRENCH)
    assert beside > 5 * beyond


def test_moving_a_fire_onto_map_coordinates_changes_nothing():
    here, there = (
        simulate(
            source={"type": "constant", "rate": 5, "duration": 60, "position": [x, y]},
            containment={"type": "rectangle", "length": 9, "width": 5, "bearing": 30},
            weather=WINDY,
            grid={"x": [x - 30, x + 30], "y": [y - 30, y + 30], "spacing": 3},
        )
        for x, y in ((0, 0), (5e5, 6e6))
    )
    assert there.peak_heat_flux.values == pytest.approx(here.peak_heat_flux.values, rel=1e-3)
    assert there.hazard_distance.values == pytest.approx(here.hazard_distance.values, rel=1e-3)


def test_maxima_do_not_depend_on_the_frames_or_the_grid():
    shared = {"weather": WINDY, "ignition": {"delay": 40}, "receivers": [{"position": [20, 5]}]}
    fine = simulate(time={"end": 300, "step": 1}, **shared)
    rough = simulate(time={"end": 300, "step": 150}, **shared)
    tiny = simulate(grid={"x": [0, 1], "y": [0, 1], "spacing": 1}, **shared)
    for name in ("max_spread_area", "max_spread_distance", "hazard_distance", "max_flame_length"):
        assert rough[name].values == pytest.approx(fine[name].values, rel=1e-6)
        assert tiny[name].values == pytest.approx(fine[name].values, rel=2e-3)
    assert rough.receiver_peak_heat_flux.item() == pytest.approx(
        fine.receiver_heat_flux.values.max(), 0.01
    )
    assert rough.thermal_dose.values.sum() == pytest.approx(
        fine.thermal_dose.values.sum(), rel=0.01
    )
    assert fine.max_spread_area >= fine.pool_area.max()


def test_a_receiver_at_the_hazard_distance_reads_the_threshold():
    result = simulate(weather=WINDY)
    points = [ring(distance, range(70, 160, 3)) for distance in result.hazard_distance.values]
    found = fluxes(np.vstack(points), base=LEAK, weather=WINDY).reshape(4, -1).max(axis=1)
    assert found == pytest.approx(result.threshold.values, rel=0.005)


@pytest.mark.parametrize("bearing", [0, 37, 90])
def test_no_node_beyond_the_hazard_distance_of_a_trench_is_hotter(bearing):
    grid = {"x": [-70, 90], "y": [-70, 90], "spacing": 0.5}
    result = simulate(POOL, containment=TRENCH | {"bearing": bearing}, weather=WINDY, grid=grid)
    for distance in result.hazard_distance:
        hot = np.hypot(result.x, result.y).where(result.peak_heat_flux >= distance.threshold)
        assert distance - 0.8 <= hot.max() <= distance * 1.003


def test_the_dose_of_someone_who_stays():
    result = simulate(POOL).sel(x=20, y=0)
    assert result.thermal_dose == pytest.approx(
        30 * result.peak_heat_flux.item() ** (4 / 3), rel=1e-5
    )


def test_escape_fixed_and_purple_book_exposures():
    flux, escape = death_at([7, 0], exposure={"type": "escape", "probit": "eisenberg"})
    seconds = 5 + 0.6 * 7 / 4 * (1 - np.sqrt(flux) ** (-5 / 3))
    assert escape == pytest.approx(eisenberg(flux ** (4 / 3) * seconds), rel=1e-6)
    _, fixed = death_at([7, 0], exposure={"type": "fixed", "duration": 12, "probit": "eisenberg"})
    assert fixed == pytest.approx(eisenberg(flux ** (4 / 3) * 12), rel=1e-6)

    flux, purple = death_at([15, 0], exposure={"type": "purple-book"})
    assert purple == pytest.approx(norm.cdf(-41.38 + 2.56 * np.log((1e3 * flux) ** (4 / 3) * 20)))
    flux, purple = death_at([6, 0], exposure={"type": "purple-book"})
    assert flux[0] > 35
    assert purple[0] == 1


@pytest.mark.parametrize("kind", ["escape", "purple-book", "path"])
def test_death_is_certain_in_the_flame_however_dim(kind):
    assert death_at([1, 0], exposure={"type": kind}, models={"emissive_power": 1})[1][0] == 1


@pytest.mark.parametrize("route", [None, pytest.param([[7, 10], [40, 10]], marks=pytest.mark.long)])
@pytest.mark.slow
def test_a_path_sums_the_dose_through_a_growing_fire(route):
    """Against small steps along the same way."""
    growing = {"type": "table", "points": [[0, 2], [100, 12]]}
    exposure = {
        "type": "path",
        "reaction_time": 10,
        "escape_speed": 1,
        "route": route,
        "probit": "eisenberg",
    }
    dim = {"emissive_power": 70}
    sections = {
        "models": dim,
        "source": growing,
        "time": {"end": 100, "step": 50},
        "exposure": exposure,
    }
    _, found = death_at([7, 0], LEAK, grid={"x": [0, 1], "y": [0, 1], "spacing": 1}, **sections)

    run, dose = run_of(load(**sections)), 0.0
    for time in np.arange(0.05, 53 if route else 200, 0.1):
        gone = max(time - 10, 0)
        place = (7 + max(gone - 10, 0), min(gone, 10)) if route else (7 + gone, 0)
        flux = run.radiator(run.timeline.at(50 + time), np.array([[*place, 1.5]])).flux[0]
        dose += 0.1 * flux ** (4 / 3) * (flux > 1 or bool(route))
    assert 0.01 < found[1] < 0.99
    assert norm.ppf(found[1]) == pytest.approx(norm.ppf(eisenberg(dose)), abs=2.56 * 0.02)


def test_a_route_through_the_flame_is_fatal():
    assert death_at([30, 0], exposure={"type": "path", "route": [[-30, 0]]})[1][0] == 1


def test_the_recommended_flame_is_continuous_as_a_trench_fills():
    leak = {"type": "constant", "rate": 3}
    result = simulate(
        source=leak, containment=TRENCH, weather=WINDY, time={"end": 100, "step": 0.1}
    )
    for name in ("flame_length", "flame_tilt", "flame_drag", "emissive_power", "radiated_power"):
        values = result[name].values[20:]
        assert np.abs(np.diff(values)).max() < 0.03 * values.max(), name


def test_an_unchanged_flame_is_worked_out_once(monkeypatch):
    sizes, original = [], methods.unattenuated_flux

    def counted(flame, points, normals):
        sizes.append(len(points))
        return original(flame, points, normals)

    monkeypatch.setattr(methods, "unattenuated_flux", counted)
    simulate(POOL, time={"end": 300, "step": 1})
    assert sizes.count(21 * 21) == 1


def test_people_beside_a_long_trench_run_across_it_not_along_it():
    places = [{"position": [x, 3]} for x in (60, 150, 240)]
    sections = {"containment": TRENCH | {"length": 300}, "exposure": {"type": "path"}}
    deaths = simulate(POOL, receivers=places, **sections).receiver_peak_fatality_probability.values
    assert deaths[1] > 1e-4
    assert deaths == pytest.approx(deaths[1], rel=0.02)


def test_a_very_long_trench_has_the_flame_of_a_long_one():
    long, longer = (
        simulate(POOL, containment=TRENCH | {"length": length}, weather=WINDY).isel(time=0)
        for length in (100, 2000)
    )
    for name in ("flame_length", "flame_tilt", "flame_drag"):
        assert longer[name].item() == pytest.approx(long[name].item(), rel=1e-3)


def test_a_receivers_peak_as_the_flames_edge_passes_does_not_depend_on_the_frames():
    spill = {"fuel": {"name": "diesel"}, "source": {"type": "instantaneous", "amount": "100 m3"}}
    fine, rough = (
        fluxes([(20, 0, 1.5)], base=spill, time={"end": 60, "step": step}) for step in (0.1, 60)
    )
    assert rough == pytest.approx(fine, rel=0.005)


def test_the_burning_rate_is_continuous_as_lng_overtops_a_trench():
    sections = {"containment": TRENCH | {"wall_height": 0.1}, "time": {"end": 90, "step": 0.25}}
    result = simulate(fuel={"name": "LNG"}, source={"type": "constant", "rate": 100}, **sections)
    rate = result.burning_rate.values[8:]
    assert rate[-1] > 1.3 * rate[0]
    assert np.abs(np.diff(rate)).max() < 0.03 * rate.max()


def test_people_in_the_bay_of_a_concave_fire_run_out_of_it():
    corners = [[0, 0], [100, 0], [100, 10], [10, 10], [10, 100], [0, 100]]
    sections = {"containment": {"type": "polygon", "vertices": corners}, "fuel": {"name": "diesel"}}
    assert death_at([40, 25], exposure={"type": "path"}, **sections)[1][0] < 0.01


@pytest.mark.parametrize("seed", range(8))
def test_an_interpolated_map_is_within_half_a_percent_of_exact_values(seed):
    rng = np.random.default_rng(seed)
    size, spacing = rng.uniform(1, 25, 2), rng.uniform(0.5, 3)
    run = run_of(
        load(
            POOL,
            source={"type": "pool", "elevation": float(rng.choice([0, 0, 9]))},
            containment={"type": "rectangle", "length": size[0], "width": size[1], "bearing": 20},
            weather={"wind_speed": rng.uniform(0, 9), "wind_from": rng.uniform(0, 360)},
            grid={
                "x": [-70.3 * spacing, 60 * spacing],
                "y": [-40 * spacing, 77 * spacing],
                "spacing": spacing,
            },
        )
    )
    flame = run.timeline.at(0)
    exact, found = (
        run.radiator(flame, run.scenario.grid.points()),
        FluxOnGrid(run.timeline, run.radiator, run.scenario.grid.axes(), 1.5, run.case.tolerances)(
            flame, slice(None)
        ),
    )
    assert found.flux == pytest.approx(exact.flux, rel=0.005, abs=1e-4)
    assert (found.in_flame == exact.in_flame).all()
