"""What each word of a unit means in the trade, as an expression that pint cannot misread.

Left to itself pint takes C for a coulomb, a barrel for 31.5 gallons and Mgal for a milligallon, so
it is given no symbol that is not listed here. A fault is a ValueError, as in `units`.
"""

import re
from collections.abc import Callable

_WORDS = {
    "degC": "c degc celsius centigrade oc",
    "degF": "f degf fahrenheit",
    "degR": "r degr rankine",
    "kelvin": "k degk",
    "degree": "deg degs arcdeg",
    "radian": "rad",
    "percent": "pct",
    "second": "s sec secs",
    "millisecond": "ms",
    "minute": "min mins mn",
    "hour": "h hr hrs",
    "day": "d day",
    "week": "wk wks",
    "year": "y yr yrs a annum",
    "micrometer": "um μm",
    "millimeter": "mm",
    "centimeter": "cm",
    "decimeter": "dm",
    "meter": "m mtr mtrs",
    "decameter": "dam",
    "hectometer": "hm",
    "kilometer": "km",
    "inch": "in ins inches",
    "foot": "ft feet",
    "yard": "yd yds",
    "mile": "mi",
    "nautical_mile": "nmi",
    "milligram": "mg",
    "gram": "g gm gr gramme grammes",
    "kilogram": "kg kgs kilo kilos",
    "tonne": "t te tonne tonnes",
    "pound": "lb lbs lbm pound pounds",
    "ounce": "oz",
    "microliter": "ul μl",
    "milliliter": "ml cc",
    "centiliter": "cl",
    "deciliter": "dl",
    "liter": "l ltr ltrs lit",
    "hectoliter": "hl",
    "kiloliter": "kl cbm cum",
    "gallon": "gal gals gallons usg usgal",
    "imperial_gallon": "igal impgal ukgal",
    "quart": "qt",
    "oil_barrel": "b bbl bbls barrel barrels stb",
    "(foot^3)": "cf cft cuft",
    "knot": "kt kts kn knots",
    "(kilometer/hour)": "kph kmh kmph",
    "(mile/hour)": "mph",
    "(meter/second)": "mps",
    "(foot/second)": "fps",
    "(liter/second)": "lps",
    "(liter/minute)": "lpm",
    "(liter/hour)": "lph",
    "(kiloliter/hour)": "cmh",
    "(gallon/minute)": "gpm usgpm",
    "(imperial_gallon/minute)": "igpm",
    "(gallon/hour)": "gph",
    "(gallon/day)": "gpd",
    "(oil_barrel/minute)": "bpm",
    "(oil_barrel/hour)": "bph",
    "(oil_barrel/day)": "bd bpd bopd",
    "(foot^3/second)": "cfs",
    "(foot^3/minute)": "cfm",
    "pascal": "pa",
    "hectopascal": "hpa",
    "kilopascal": "kpa",
    "megapascal": "mpa",
    "millibar": "mb mbar",
    "bar": "bar bars",
    "atmosphere": "atm atmosphere atmospheres",
    "technical_atmosphere": "at ksc",
    "psi": "psi",
    "ksi": "ksi",
    "(force_pound/foot^2)": "psf",
    "mmHg": "mmhg",
    "inHg": "inhg",
    "newton": "n",
    "force_kilogram": "kgf",
    "force_pound": "lbf",
    "joule": "j",
    "kilojoule": "kj",
    "megajoule": "mj",
    "gigajoule": "gj",
    "calorie": "cal",
    "kilocalorie": "kcal",
    "Btu": "btu btus",
    "watt_hour": "wh",
    "kilowatt_hour": "kwh",
    "megawatt_hour": "mwh",
    "watt": "w",
    "kilowatt": "kw",
    "megawatt": "mw",
    "gigawatt": "gw",
    "mole": "mol",
    "kilomole": "kmol",
    "centistokes": "cst",
    "centipoise": "cp",
    "(meter*kelvin)": "mk",
    "(kilogram*kelvin)": "kgk",
}
_IN_ANY_CASE = {word: name for name, words in _WORDS.items() for word in words.split()}

# The few symbols whose case does tell two units apart.
_AS_TYPED = {"ML": "megaliter", "Ml": "megaliter", "Mg": "tonne", "St": "stokes"}

_TONS = '"tonne", "short_ton" or "long_ton"'
_AMBIGUOUS = {
    **dict.fromkeys(["ton", "tons", "tn", "st"], _TONS),
    **dict.fromkeys(["mt", "mton", "mtons", "mtonne", "mtonnes", "mte"], _TONS),
    **dict.fromkeys(["tph", "tpd", "tpy", "tpa"], f'{_TONS}, as in "tonne/h"'),
    **dict.fromkeys(["mil", "mils"], '"mm" or "in" for a length, or "mL" for a volume'),
    **dict.fromkeys(["grad", "gon"], '"deg"'),
    **dict.fromkeys(["cwt", "hundredweight"], '"kg" or "lb"'),
    **dict.fromkeys(["scf", "scfm", "scfh", "scfd", "mscf", "mmscf", "mmscfd"], '"kg" or "lb"'),
    "lt": '"L" for litres or "long_ton"',
    "nm": '"m" or "nmi"',
    "mgd": '"gal/d" or "imperial_gallon/d", with the number in full',
    "MG": '"gal" with the number in full, "tonne" or "mg"',
    "G": '"g" for grams or "gal"',
}

# Before these, the oil trade writes M for a thousand and MM for a million.
_COUNTED_IN_ROMAN = re.compile(
    r"(k|mm|m)(bbls?|barrels?|b|stb|bd|bpd|bopd|gals?|gallons?|usg|gp[mhd]|lbs?|btus?|cft?"
    r"|tons?|tonnes?|te)"
)
_SPELT_PREFIX = re.compile(r"(micro|milli|centi|deci|hecto|kilo|mega|giga)(\w{3,})")

# Units of several words, and compounds that do not mean what their parts do.
_PHRASES = {
    r"(?:\bdeg(?:ree)?s?\.?|°)\s*(celsius|centigrade|fahrenheit|kelvin|rankine|[CFKR])\b": r" \1",
    r"\bmetric[ -]ton(?:ne)?s?\b": "tonne",
    r"\b(?:short|US)[ -]tons?\b": "short_ton",
    r"\b(?:long|UK|imperial)[ -]tons?\b": "long_ton",
    r"\bU\.?S\.?[ -](?=gal|gpm|bbl|barrel)|\boil[ -](?=barrel)|(?<=[lsm]) ?\(US\)": "",
    r"\b(?:imp\.?|imperial|UK)[ -]gal(?:lon)?s?\b|\bgal(?:lon)?s? ?\((?:imp|UK)\)": "igal",
    r"\bnautical miles?\b": "nmi",
    r"\bper cent\b": "percent",
    r"\b(?:cubic |cu\.? )([^\W\d]+)": r"\g<1>3",
    r"\b(?:square |sq\.? ?)([^\W\d]+)": r"\g<1>2",
    r"^kgf?/cm\^?2$": "at",
    r"^kN/m\^?2$": "kPa",
    r"^mPa[ ·.*-]?s$": "cP",
    r"^ms\^?-1$": "m/s",
    r"^mm ?(?:H2O|WC|WG)$": "millimeter_water",
    r"^m ?(?:H2O|WC)$": "meter_water",
    r"^in ?(?:H2O|WC|WG)$": "inch_water",
    r"^(mm|in) Hg$": r"\1Hg",
    r'^(?:"|′′|”)$': "in",
    r"^['′’]$": "ft",
}
_WATER_COLUMNS = {
    "millimeter_water": "millimeter_H2O",
    "meter_water": "meter_H2O",
    "inch_water": "inch_H2O_39F",
}

_PREFIXED_CUBE = re.compile(r"\b(M[mM]|mM|[mM]{3}|[kK][mM]|[NnSs][mM])\^?3")


def with_phrases_joined(unit: str) -> str:
    """The unit with one word for each of its parts."""
    for phrase, word in _PHRASES.items():
        unit = re.sub(phrase, word, unit, flags=re.IGNORECASE).strip()
    if cube := _PREFIXED_CUBE.search(unit):
        meanings = (
            "a volume of gas or of liquid"
            if cube[1][0] in "NnSs"
            else "thousands of m³, millions of m³ or a cubed length"
        )
        raise ValueError(
            f'has the ambiguous unit "{cube[0]}", which may be {meanings}. Use "m3" of liquid or '
            '"kg", with the number in full.'
        )
    return unit


def pint_name(word: str, is_full_name: Callable[[str], bool]) -> str | None:
    """None if the word is unknown. `is_full_name` says whether pint has it with no prefix."""
    lower = word.lower()
    if word in _AS_TYPED:
        return _AS_TYPED[word]
    if choices := _AMBIGUOUS.get(word) or _AMBIGUOUS.get(lower):
        raise ValueError(f'has the ambiguous unit "{word}". Use {choices}.')
    if name := _IN_ANY_CASE.get(lower) or _WATER_COLUMNS.get(lower):
        return name
    if parts := _COUNTED_IN_ROMAN.fullmatch(lower):
        count, unit = parts.groups()
        if count == "m":
            raise ValueError(
                f'has the ambiguous unit "{word}": M is a thousand to some and a million to '
                f'others. Use "k{unit}", "MM{unit}", or "{unit}" with the number in full.'
            )
        return _multiple("kilo" if count == "k" else "mega", pint_name(unit, is_full_name))
    if parts := _SPELT_PREFIX.fullmatch(lower):
        return _multiple(parts[1], pint_name(parts[2], is_full_name))
    return lower if len(lower) > 3 and is_full_name(lower) else None


def _multiple(prefix: str, name: str | None) -> str | None:
    if name is None or not name.startswith("("):
        return name and prefix + name
    return f"({prefix}meter/meter*{name})"  # a compound cannot take a prefix itself
