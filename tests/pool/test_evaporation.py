"""The unlit pool, against closed forms and a plain sum over its ground."""

import math

import numpy as np
import pytest

from tests.helpers import NO_VAPOUR, accounted_for, history, simulate

BOTH_MODELS = pytest.mark.parametrize("ground", [{}, {"terrain": {"cell_size": 1}}])
LNG, WIND = {"fuel": {"name": "lng"}}, {"weather": {"wind_speed": 5}}
BUND = {"containment": {"type": "rectangle", "length": 10, "width": 10}}
AFLOAT = LNG | {"surface": {"type": "water"}}

# Of LNG on concrete at 20 °C: e ΔT / (L √π), in kg/m²/√s.
BOILING = math.sqrt(1.3 * 2300 * 880) * (293.15 - 111.7) / 510.5e3 / math.sqrt(math.pi)


def dumped(volume):
    return {"source": {"type": "instantaneous", "amount": f"{volume} m3"}}


def lit(delay):
    return {"ignition": {"delay": delay}}


def test_lng_on_water_covers_what_boils_its_leak_off_before_and_after_ignition():
    pool = history(AFLOAT | lit(300), source={"type": "constant", "rate": 100, "duration": 600})
    assert pool.at(300).pool_area == pytest.approx(100 / 0.167, rel=0.03)
    assert pool.at(300).pool_temperature == pytest.approx(111.7, abs=0.01)
    areas = [pool.at(time).pool_area for time in np.linspace(300, 330, 31)]
    assert areas == pytest.approx([100 / 0.167] * 31, rel=0.03)
    assert pool.at(330).burning_area == pytest.approx(areas[-1])


@BOTH_MODELS
def test_lng_in_a_bund_boils_by_the_heat_of_the_ground(ground):
    pool = history(LNG | BUND | dumped(40) | lit(200) | ground)
    boiled = pool.at(100).mass_evaporated - pool.at(25).mass_evaporated
    # The calm air and the sky add 3%.
    assert boiled == pytest.approx(1.03 * 100 * BOILING * 2 * (10 - 5), rel=0.04)


@pytest.mark.parametrize(("ground", "least"), [({}, 0.88), ({"terrain": {}}, 0.99)])
def test_a_growing_pool_boils_as_the_sum_over_its_ground(ground, least):
    pool = history(LNG | lit(60) | ground, source={"type": "constant", "rate": 20, "duration": 60})
    times = np.linspace(0, 60, 601)
    wetted = np.diff([pool.at(time).pool_area for time in times])
    by_ground = 2 * BOILING * wetted @ np.sqrt(60.05 - times[1:])
    assert least < pool.at(60).mass_evaporated / by_ground < least + 0.07


def test_a_puddle_settles_where_its_heat_balances():
    """Toluene afloat in the sun, with its vapour pressure by Antoine's equation."""
    sunny = {"weather": {"wind_speed": 4, "solar_radiation": 600}, "surface": {"type": "water"}}
    state = history(BUND | dumped(2) | lit(2000) | sunny, fuel={"name": "toluene"}).at(1500)
    kelvin, flux = state.pool_temperature, state.evaporation_rate / 100
    pressure = 1e5 * 10 ** (4.07827 - 1343.943 / (kelvin - 53.773))
    transfer = 0.0029 * 4**0.85 * 11.28**-0.11
    driving = -101325 * math.log(1 - pressure / 101325) * 0.09214 / (8.3145 * kelvin)
    assert flux == pytest.approx(transfer * (92.14 / 29) ** -0.18 * driving, rel=0.06)
    sky = 0.97 * 5.67e-8 * (0.85 * 293.15**4 - kelvin**4)
    gained = (460 + 1226 * transfer) * (293.15 - kelvin) + sky + 600
    assert gained == pytest.approx(flux * 415e3, rel=0.05)


def test_the_two_pool_models_agree_on_gasoline_which_grows_less_volatile():
    site = BUND | WIND | dumped(2) | lit(900) | {"fuel": {"name": "gasoline"}}
    layer, flow = history(site), history(site, terrain={"cell_size": 1})
    for time in (300, 900):
        assert flow.at(time).mass_evaporated == pytest.approx(layer.at(time).mass_evaporated, 0.05)
        assert flow.at(time).pool_temperature == pytest.approx(
            layer.at(time).pool_temperature, 2e-3
        )
        assert layer.at(time).share_lost == pytest.approx(layer.at(time).mass_evaporated / 1480)
    assert layer.at(900).evaporation_rate < 0.4 * layer.at(10).evaporation_rate


@pytest.mark.parametrize("delay", [3, 25, 38, 42, 50])
def test_mass_balances_while_the_flame_crosses_a_pool_that_is_boiling_away(delay):
    pool = history(AFLOAT | dumped(16.7) | lit(delay))
    for time in np.linspace(0, 80, 161):
        assert accounted_for(pool.at(time)) == pytest.approx(16.7 * 422, rel=1e-9)
    assert pool.at(delay + 1).mass_evaporated > pool.at(delay).mass_evaporated
    assert pool.at(80).mass_burned <= pool.at(delay).mass_in_pool


@pytest.mark.parametrize(
    "ground", [{"surface": {"type": "sea"}}, {"terrain": {"slope": "1 %", "downhill": 0}}]
)
def test_a_pool_that_is_gone_before_ignition_is_a_result(ground):
    tank = {"position": [30, 0], "diameter": 8, "height": 8, "fuel": "gasoline"}
    others = {"tanks": [tank], "receivers": [{"position": [0, 0]}]}
    result = simulate(LNG | WIND | dumped(1) | lit(3000) | ground | others)
    assert result.mass_evaporated[-1] == pytest.approx(422, rel=1e-9)
    assert result.burn_out_time < 600
    assert result.max_flammable_distance > 20
    for name in ("mass_burned", "peak_heat_flux", "hazard_distance", "escalation_probability"):
        assert not result[name].any()
    assert not result.receiver_peak_fatality_probability.any()
    assert "there is no pool fire" in result.warnings
    assert "millimetre" not in result.warnings


@pytest.mark.parametrize("surface", ["concrete", "steel", "water"])
@pytest.mark.parametrize("delay", [0, 40])
def test_nothing_jumps_as_the_boiling_point_passes_the_air(surface, delay):
    def figures(boiling_point):
        fuel = {"name": "isopentane", "boiling_point": boiling_point}
        pool = history(fuel=fuel, surface={"type": surface}, **lit(delay), **WIND)
        return [pool.at(55).pool_area, pool.at(55).heat_release_rate, pool.at(55).mass_evaporated]

    assert figures(293.14) == pytest.approx(figures(293.16), rel=3e-3)


@pytest.mark.parametrize(
    "site",
    [LNG, {"fuel": {"name": "gasoline"}, "surface": {"type": "sea"}}, LNG | {"terrain": {}}],
)
def test_with_no_delay_evaporation_changes_nothing(site):
    on, off = history(**site), history(**site, **NO_VAPOUR)
    assert [on.at(time) for time in range(90)] == [off.at(time) for time in range(90)]


def test_lng_alight_on_water_burns_at_the_larger_of_its_two_rates():
    pan = {"source": {"type": "pool"}, "containment": {"type": "circle", "diameter": 60}}
    assert history(AFLOAT | pan).at(9).burning_rate == pytest.approx(460 * 181.45 / 510.5e3)
    assert history(AFLOAT | pan | NO_VAPOUR).at(9).burning_rate == pytest.approx(0.14)
    raised = {"source": {"type": "pool", "elevation": 10}}
    assert history(AFLOAT | pan | raised).at(9).burning_rate == pytest.approx(0.14)


@pytest.mark.parametrize("hours", [0.5, 4])
def test_a_flow_that_has_long_lain_still_burns_with_all_its_heat(hours):
    pool = history(dumped(1) | lit(3600 * hours), fuel={"name": "diesel"}, terrain={"slope": 0})
    times = np.linspace(3600 * hours, pool.last_time, 2001)
    heat = np.trapezoid([pool.at(time).heat_release_rate for time in times], times)
    burned = pool.at(pool.last_time).mass_burned
    assert 1e3 * heat == pytest.approx(burned * pool.spill.fuel.heat_of_combustion, rel=0.03)


@BOTH_MODELS
def test_hot_fuel_that_has_cooled_burns_as_cold_fuel_does(ground):
    def fire(temperature, delay):
        fuel = {"name": "diesel", "temperature": temperature}
        pool = history(BUND | dumped(2) | lit(delay) | ground, fuel=fuel)
        return pool.peak("heat_release_rate").heat_release_rate, pool.spill.flame_speed

    assert fire("150 degC", 72000) == pytest.approx(fire("20 degC", 72000), rel=0.02)
    assert fire("150 degC", 20)[0] > 1.3 * fire("20 degC", 20)[0]


def test_the_flame_races_over_fuel_that_the_sun_has_warmed_past_its_flash_point():
    def speed(sunshine):
        weather = {"temperature": "35 degC", "solar_radiation": sunshine}
        kerosene = {"fuel": {"name": "kerosene"}, "weather": weather}
        return history(dumped(2) | lit(1800) | kerosene).spill.flame_speed

    assert speed(0) == 0.1
    assert speed(800) > 1
