"""The default against `exact`, and both against every point worked out at every time."""

import json
from pathlib import Path

import numpy as np
import pytest

import spillsim
from spillsim.effects.flux import FluxAtPoints
from spillsim.numerics.quantity import EVERY_NODE
from tests.helpers import (
    COARSE,
    LEAK,
    POOL,
    SMALL,
    cli,
    dense_shell,
    load,
    run_of,
    simulate,
    write_toml,
)
from tests.shortcut_errors import EXACT, site_errors

GRID = {"x": [-45, 45], "y": [-36, 36], "spacing": 1.2}
WALL = {"type": "wall", "vertices": [[16, -8], [16, 8]], "height": 4}
WIND = {"wind_speed": 5, "wind_from": 250}

# A slow rise, with a surge that is over within two frames.
SURGE = {"type": "table", "points": [[0, 8], [81, 9], [82, 60], [83, 9], [150, 10]]}


@pytest.mark.slow
@pytest.mark.long
@pytest.mark.parametrize("seed", [3, 4])
def test_the_default_is_within_a_percent_of_exact_on_a_random_site(seed):
    assert {name: error for name, error in site_errors(seed).items() if error > 0.01} == {}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        pytest.param({"exposure": {"type": "path", "reaction_time": 8}}, marks=pytest.mark.slow),
        pytest.param({"obstacles": [WALL]}, marks=pytest.mark.slow),
    ],
    ids=["escape", "path", "wall"],
)
@pytest.mark.slow
def test_each_frame_is_close_to_the_direct_one(changes):
    site = {"source": SURGE, "grid": GRID, "time": {"end": 150, "step": 1}, "weather": WIND}
    result, run = simulate(**site, **changes), run_of(load(**site, **changes, **EXACT))
    points = run.scenario.grid.points()
    direct = run.harm.from_flames(FluxAtPoints(run.timeline, run.radiator, points))
    for time in range(61, 151, 6):
        frame, (flux, dose) = result.sel(elapsed=time), direct.at(time, EVERY_NODE)
        if "obstacles" not in changes:
            assert frame.heat_flux.values.ravel() == pytest.approx(flux, rel=0.005)
        deaths = frame.fatality_probability.values.ravel()
        assert deaths == pytest.approx(run.harm.fatality(dose), abs=0.005)


@pytest.fixture(scope="module")
def scanned():
    """A smoky fire that peaks between its frames, and its flux at 1,500 even times."""
    site = {
        "fuel": {"name": "gasoline"},
        "source": {"type": "constant", "rate": 20, "duration": 100},
        "weather": {"wind_speed": 5, "wind_from": 270},
        "time": {"end": 300, "step": 30},
        "grid": {"x": [2, 70], "y": [0, 1], "spacing": 0.5},
        "receivers": [{"position": [x, 0]} for x in (6, 12, 20, 40)],
    }
    run, times = run_of(load(site)), np.linspace(0, 300, 1501)
    points = run.scenario.grid.points()[:137]
    flux = np.array([run.radiator(run.timeline.at(time), points).flux for time in times])
    return site, times, flux


@pytest.mark.parametrize("numerics", [{}, EXACT], ids=["default", "exact"])
def test_peaks_doses_and_distances_agree_with_a_plain_scan_in_time(scanned, numerics):
    site, times, flux = scanned
    result, peak = simulate(site, **numerics), flux.max(axis=0)
    assert result.peak_heat_flux[0].values == pytest.approx(peak, rel=0.01)
    assert result.receiver_peak_heat_flux.values == pytest.approx(peak[[8, 20, 36, 76]], rel=0.005)
    dose = np.trapezoid(flux ** (4 / 3), times, axis=0)
    assert result.thermal_dose[0, 50:].values == pytest.approx(dose[50:], rel=0.005)
    for level in (4.73, 12.5):
        last = np.flatnonzero(peak >= level)[-1]
        reach = np.interp(-level, -peak[last : last + 2], result.x[last : last + 2])
        assert result.hazard_distance.sel(threshold=level) == pytest.approx(reach, rel=0.003)


def test_a_tanks_flux_at_the_end_of_a_leak_is_that_of_the_flame_then():
    site = {
        "source": {"type": "constant", "rate": 10, "duration": 600},
        "tanks": [{"position": [22, 0], "diameter": 10, "height": 8}],
        "time": {"end": 700, "step": 10},
        "weather": WIND,
    }
    result, run = simulate(**site), run_of(load(**site))
    shell = dense_shell(run, fineness=6)
    direct = [shell.felt(run.timeline.at(time)).max() for time in run.frames]
    found, direct = result.tank_heat_flux[:, 0].values, np.array(direct)
    # An even mesh passes either side of a sharp ridge, so it can only be too low.
    assert ((found >= 0.995 * direct) & (found <= 1.05 * direct)).all()


def test_an_exact_run_has_the_defaults_frames_and_grid():
    site = POOL | {"time": {}, "weather": WIND, "grid": {"spacing": 5}}
    default, exact = (spillsim.simulate(load(site, **more)) for more in ({}, EXACT))
    for name in ("x", "y", "elapsed"):
        assert default[name].values.tolist() == exact[name].values.tolist()


def test_the_flag_makes_a_run_exact():
    cli("run", write_toml(Path("leak.toml"), SMALL), "--exact", "--no-plots")
    with spillsim.open_result("outputs/leak/result.nc") as result:
        assert json.loads(result.attrs["scenario"])["numerics"] == {"exact": True}


def test_the_flag_makes_every_event_exact_and_reuses_no_quick_run():
    write_toml(Path("leak.toml"), LEAK)
    study = COARSE | {"events": [{"scenario": "leak.toml", "frequency": 1e-4}]}
    command = "study", write_toml(Path("site.toml"), study), "--no-plots"
    for more in ([], ["--exact"]):
        assert "1 computed" in cli(*command, *more).stderr
    with spillsim.open_result("outputs/site/risk.nc") as risk:
        (event,) = json.loads(risk.attrs["scenarios"]).values()
    assert event["numerics"] == {"exact": True}
