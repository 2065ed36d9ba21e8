"""Published limits for siting: on heat flux [kW/m²], and on the spacing of tanks [m]."""

_BTU_PER_HOUR_FOOT2 = 1055.056 / 3.6e6 / 0.3048**2

CRITERIA = {
    # National limits, as Zhao et al. (2022) report them.
    "people": {"Australia": 4.5, "China": 4.73, "USA and UK": 5.0},
    # From Wang et al. (2024), Table 4.
    "damage": {
        "glass breaks": 4.0,
        "plastic melts": 12.5,
        "wood ignites unpiloted": 25.0,
        "equipment destroyed": 37.5,
    },
    # The acceptable separation distances of McGrattan et al. (2000).
    "nistir-6546": {"people": 1.4, "buildings": 31.5},
    # LNG siting under 49 CFR 193.2057, which refers to NFPA 59A (2001), 2.2.3.2. The standard
    # itself was not opened, and that rule asks for an approved model, which this is not.
    "nfpa-59a": {
        "outdoor assembly": 1600 * _BTU_PER_HOUR_FOOT2,
        "occupied buildings": 3000 * _BTU_PER_HOUR_FOOT2,
        "property line": 10000 * _BTU_PER_HOUR_FOOT2,
    },
}

SPACING_CODES = ("NFPA 30 (2012)", "GB 50074-2014", "IP Model Code (2007)")


def code_spacings(first: float, second: float) -> tuple[float, float, float]:
    """The least gap between floating-roof tanks of two diameters, by each of SPACING_CODES.

    As in Zhao et al. (2022), Table 4. Past 45 m, NFPA 30's value is that for tanks in a dike.
    """
    larger = max(first, second)
    large = larger > 45
    nfpa = (first + second) / 4 if large else max((first + second) / 6, 0.9)
    return nfpa, 0.4 * larger, max(0.3 * larger, 15.0 if large else 10.0)
