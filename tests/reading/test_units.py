"""A unit is read as its users mean it, or refused with the choices."""

import itertools

import pytest

import spillsim
from spillsim.reading import units
from tests.helpers import load

# By definition.
FOOT, POUND, GALLON, IMPERIAL_GALLON, BTU = 0.3048, 0.45359237, 3.785411784e-3, 4.54609e-3, 1055.056
BARREL, DAY = 42 * GALLON, 86400

READ = {
    "m3": {
        **dict.fromkeys(["KL", "kl", "kL", "M3", "cbm", "cu m", "cubic metres", "m^3"], 1),
        **dict.fromkeys(["US gal", "gal (US)", "U.S. gallons", "Gal", "GAL", "USG"], GALLON),
        **dict.fromkeys(["imp gal", "UK gallons", "imperial gallon", "gal (UK)"], IMPERIAL_GALLON),
        **dict.fromkeys(["kbbl", "KBBL", "kbbls", "kilobarrels", "kbarrel"], 1e3 * BARREL),
        **dict.fromkeys(["BBL", "Barrels", "oil barrel", "stb"], BARREL),
        **dict.fromkeys(["cu ft", "cubic feet", "ft³", "CF"], FOOT**3),
        "MMbbl": 1e6 * BARREL,
        "kgal": 1e3 * GALLON,
        "kcf": 1e3 * FOOT**3,
        "ML": 1e3,
        "mL": 1e-6,
        "litres": 1e-3,
    },
    "m3/s": {
        **dict.fromkeys(["kbbl/d", "kbd", "kb/d", "KBPD"], 1e3 * BARREL / DAY),
        **dict.fromkeys(["BBL/D", "bopd", "barrels per day"], BARREL / DAY),
        **dict.fromkeys(["m3/D", "M3/DAY"], 1 / DAY),
        "bpm": BARREL / 60,
        "igpm": IMPERIAL_GALLON / 60,
        "L/mins": 1e-3 / 60,
    },
    "kg": {
        **dict.fromkeys(["T", "metric tonne", "metric tons", "Te", "Mg"], 1e3),
        **dict.fromkeys(["short tons", "short_ton", "US ton"], 2000 * POUND),
        "long ton": 2240 * POUND,
        "ktonne": 1e6,
        "klb": 1e3 * POUND,
        "KGS": 1,
        "gr": 1e-3,
    },
    "kg/s": {"T/h": 1 / 3.6, "LB/HR": POUND / 3600, "kg s-1": 1},
    "kW/m2": dict.fromkeys(
        ["BTU/hr-ft2", "Btu/h/ft²", "Btu/(h ft2)", "Btu/hr·ft2", "Btu/hr sq ft", "Btu/ft2-hr"],
        BTU / 3600 / FOOT**2 / 1e3,
    ),
    "kg/(m2 s)": dict.fromkeys(["kg/m2s", "kg/m2 s", "kg/m²/s", "kg/s m-2", "kg m-2 s-1"], 1),
    "J/(kg K)": {"kJ/kgK": 1e3, "kJ/kg-K": 1e3, "kJ/kg °C": 1e3, "Btu/lb-°F": 4186.8},
    "W/(m K)": {"W/mK": 1, "W/m.K": 1},
    "m/s": {"kmph": 1 / 3.6, "KM/H": 1 / 3.6, "miles per hour": 0.44704, "ms-1": 1, "fps": FOOT},
    "m": {'"': 0.0254, "in.": 0.0254, "MM": 1e-3, "feet": FOOT, "micron": 1e-6, "furlong": 201.168},
    "Pa": {"kg/cm2": 98066.5, "mb": 100, "mmH2O": 9.80665, "kN/m2": 1e3, "in Hg": 3386.39},
    "Pa s": {"mPa s": 1e-3, "cP": 1e-3},
    "s": {"mins": 60, "Secs": 1, "D": DAY},
}


@pytest.mark.parametrize(
    ("unit", "target", "size"),
    [(unit, target, size) for target, sizes in READ.items() for unit, size in sizes.items()],
)
def test_a_trade_unit_has_its_defined_size(unit, target, size):
    assert units.convertible(unit, target)
    assert units.convert(1, unit, target) == pytest.approx(size, rel=3e-6)


@pytest.mark.parametrize(
    ("amount", "choice"),
    [
        ("0.5 Mgal", '"kgal"'),
        ("2 mbbl", '"MMbbl"'),
        ("3 Mlb", '"klb"'),
        *((text, '"short_ton"') for text in ("200 mton", "2 kton", "1 kiloton", "5 MT", "4 ST")),
        *((text, '"m3"') for text in ("1 Mm3", "1 MM3", "20 km³", "9 Nm3", "9 Sm3", "1 MMm3")),
        ("2 MG", '"gal"'),
        ("9 LT", '"long_ton"'),
    ],
)
def test_an_ambiguous_unit_is_refused_with_the_choices(amount, choice):
    with pytest.raises(spillsim.ScenarioError, match=f"source.amount.*ambiguous.*{choice}"):
        load(source={"type": "instantaneous", "amount": amount})


def test_no_prefix_or_letter_case_makes_another_size_of_a_trade_unit():
    multiples = {"": 1, "k": 1e3, "mm": 1e6, "kilo": 1e3, "mega": 1e6}
    sizes = {"bbl": BARREL, "barrel": BARREL, "barrels": BARREL, "gal": GALLON, "gallons": GALLON}
    prefixes = [*multiples, "m", "c", "d", "da", "h", "g", "t", "n", "p", "µ"]
    for prefix, unit, case in itertools.product(prefixes, sizes, (str.lower, str.upper, str.title)):
        if prefix in multiples:
            found = units.convert(1, case(prefix + unit), "m3")
            assert found == pytest.approx(multiples[prefix] * sizes[unit])
        else:
            with pytest.raises(ValueError, match=r"ambiguous|unknown"):
                units.convert(1, case(prefix + unit), "m3")


@pytest.mark.parametrize(
    ("written", "kelvin"),
    [
        ("20 degrees Celsius", 293.15),
        ("68 deg. F", 293.15),
        ("527.67 °R", 293.15),
        ("20 ℃", 293.15),
    ],
)
def test_temperatures(written, kelvin):
    assert load(weather={"temperature": written}).weather.temperature == pytest.approx(kelvin)


@pytest.mark.parametrize(
    ("written", "density"), [("23 API", 915), ("10 °API", 999), ("0.85 SG", 849.2)]
)
def test_an_oils_gravity_is_a_density(written, density):
    fuel = load(fuel={"name": "crude", "density": written}).fuel
    assert fuel.density == pytest.approx(density, abs=0.1)


@pytest.mark.parametrize("written", ["2 kg/cm2g", "2 kg/cm² (g)", "2 kgf/cm2 G", "2 kg/cm2"])
def test_kilograms_on_a_square_centimetre_are_a_pressure(written):
    source = load(
        source={"type": "pipeline", "hole_diameter": 0.02, "overpressure": written}
    ).source
    assert source.overpressure == pytest.approx(2 * 98066.5)


@pytest.mark.parametrize("unit", ["vol%", "Vol.-%", "% vol", "% v/v", "% (V/V)", "% by volume"])
def test_a_percentage_by_volume_is_read_only_where_a_volume_is_meant(unit):
    fuel = load(fuel={"name": "gasoline", "lower_flammable_limit": f"1.5 {unit}"}).fuel
    assert fuel.lower_flammable_limit == pytest.approx(0.015)
    with pytest.raises(spillsim.ScenarioError, match="unit"):
        load(fuel={"components": {"heptane": f"50 {unit}", "toluene": 0.5}})


@pytest.mark.parametrize(
    ("unit", "target", "size"),
    [
        ("in", "m", 0.0254),
        ("tonne", "kg", 1000),
        ("lb", "kg", 0.45359237),
        ("bbl", "m3", 42 * 3.785411784e-3),
        ("mph", "m/s", 0.44704),
        ("L/min/m2", "m/s", 1e-3 / 60),
        ("t/h", "kg/s", 1 / 3.6),
        ("gpm", "m3/s", 3.785411784e-3 / 60),
        ("psi", "Pa", 0.45359237 * 9.80665 / 0.0254**2),
        ("°F", "K", (1 + 459.67) * 5 / 9),
    ],
)
def test_the_usual_units_are_as_defined(unit, target, size):
    assert units.convert(1, unit, target) == pytest.approx(size, rel=1e-12)
