import pytest

from spillsim.materials import library
from tests.helpers import load, simulate

WANTED = (
    "heptane, gasoline, diesel, kerosene, Jet A-1, crude oil, benzene, methanol, ethanol, pentane, "
    "hexane, ethane, ethylene, propane, LPG, butane, LNG, 1,2-dichloroethane"
)


@pytest.mark.parametrize("name", WANTED.split(", "))
def test_the_usual_fuels_are_built_in(name):
    assert load(fuel={"name": name}).fuel.name in library.fuels()


def test_every_number_has_a_source():
    for name, entry in (library.fuels() | library.surfaces()).items():
        numbers = {key for key, value in entry.values.items() if type(value) in (int, float)}
        assert numbers <= entry.sources.keys(), name


def test_pure_fuels_obey_troutons_rule():
    """A check on the units of three properties at once. Alcohols lie higher."""
    for name, entry in library.fuels().items():
        fuel = entry.values
        entropy = fuel["heat_of_vaporisation"] * fuel["molar_mass"] / fuel["boiling_point"]
        assert 70 < entropy < (115 if name.endswith(("anol", "e85")) else 101), name


def test_an_override_changes_only_that_property():
    fuel = load(fuel={"name": "heptane", "density": "0.7 g/cm3"}).fuel
    assert (fuel.density, fuel.heat_of_combustion) == (700, 44.6e6)


def test_a_fuel_of_ones_own_burns_as_given_and_names_what_it_borrows():
    own = {"name": "X", "density": 900, "heat_of_combustion": "30 MJ/kg", "max_burning_rate": 0.02}
    result = simulate(fuel=own)
    assert result.steady_burning_area == pytest.approx(5 / 0.02)
    assert "boiling_point" in result.warnings


def test_a_blend_follows_grumers_rule():
    fuel = load(fuel={"components": {"heptane": 0.5, "benzene": "50 %"}}).fuel
    heptane_moles = 78.11 / (78.11 + 100.2)
    regression = heptane_moles * 0.101 / 684 + (1 - heptane_moles) * 0.085 / 874
    assert fuel.max_burning_rate / fuel.density == pytest.approx(regression)
    assert fuel.heat_of_combustion == pytest.approx((44.6e6 + 40.1e6) / 2)
