"""How much foam the standards ask for. Only excerpts of them were seen, mostly second hand."""

from collections.abc import Callable
from typing import NamedTuple

from spillsim.materials.properties import Fuel
from spillsim.physics.ignition import is_gas
from spillsim.physics.registry import Family

METHODS = ("monitor", "pourer")
TANK, BUND, SPILL = "tank", "bund", "spill"

_LITRES_A_MINUTE = 1 / 6e4  # m³/s

# NFPA 11 accepts monitors as the main attack on a tank of up to this diameter [m].
WIDEST_FOR_MONITORS = 18.0

# Fuel with a flash point from this [K] up needs foam for less time.
_HIGH_FLASH_POINT = 310.93

# The least rate [L/min/m²] of alcohol-resistant foam, and the most alcohol that other foam bears.
_ON_ALCOHOLS, _MOST_POLAR = 8.0, 0.10


class Target(NamedTuple):
    kind: str  # TANK, BUND or SPILL
    fuel: Fuel
    diameter: float  # m, of a circle with its largest area alight


class Application(NamedTuple):
    rate: float  # of solution, m³/s for each m²
    duration: float  # s


foam_standard: Family[Callable[[Target, str], Application]] = Family("standard")


def needs_alcohol_resistant_foam(fuel: Fuel) -> bool:
    return fuel.miscible or fuel.polar_fraction > _MOST_POLAR


def _application(target: Target, litres: float, minutes: float, if_high: float = 0) -> Application:
    """`if_high` is the minutes for a high flash point, where that differs."""
    if needs_alcohol_resistant_foam(target.fuel):
        litres = max(litres, _ON_ALCOHOLS)
    if if_high and target.fuel.flash_point >= _HIGH_FLASH_POINT:
        minutes = if_high
    return Application(litres * _LITRES_A_MINUTE, 60 * minutes)


@foam_standard.register(
    "nfpa-11", "NFPA 11, from a secondary source; its figures for a bund are unconfirmed"
)
def nfpa_11(target: Target, method: str) -> Application:
    """Rate in L/min/m² × time in minutes. Times in brackets are for a flash point of 37.8 °C or
    more. Tank: pourers 4.1 × 55 (30), monitors 6.5 × 65 (50). Bund: 4.1 or 6.5 × 30 (20). Open
    spill: 4.1 × 15.

    The rates are those that reach the fuel: add an allowance for losses to the wind and the
    updraught. It gives none for monitors on a tank over 18 m wide, so `en-13565-2` stands in.
    """
    is_monitor = method == "monitor"
    if is_monitor and is_too_wide_for_monitors(target):
        return en_13565(target, method)
    if target.kind == SPILL:
        return _application(target, 4.1, 15)
    if target.kind == BUND:
        return _application(target, 6.5 if is_monitor else 4.1, 30, 20)
    return _application(target, *((6.5, 65, 50) if is_monitor else (4.1, 55, 30)))


@foam_standard.register(
    "en-13565-2", "EN 13565-2:2009, now withdrawn, from a secondary source, for its best foam"
)
def en_13565(target: Target, method: str) -> Application:
    """For diameters under 45 m, from 45 to 60 m, and over 60 m, in that order: pourers 4, 5 and 6
    L/min/m² × 60 minutes; monitors 10 × 60, 11 × 90 and 12 × 90.

    The rates include losses. They are for tanks, and are used here for spills too. The edition of
    2018 replaces this one, and its rates were not seen: design a new system to that edition.
    """
    size = (target.diameter >= 45) + (target.diameter > 60)
    if method == "monitor":
        return _application(target, 10 + size, 90 if size else 60)
    return _application(target, 4 + size, 60)


@foam_standard.register("gb-50151", "GB 50151, an older edition, from a secondary source, for AFFF")
def gb_50151(target: Target, method: str) -> Application:
    """Pourers 5 L/min/m² × 45 minutes, and monitors 6.5 × 60; for a high flash point, the times are
    30 and 45 minutes.

    These rates are for tanks, and are used here for spills too.
    """
    return _application(target, *((6.5, 60, 45) if method == "monitor" else (5, 45, 30)))


def is_too_wide_for_monitors(target: Target) -> bool:
    """Whether NFPA 11 rules out monitors for a tank this wide."""
    return target.kind == TANK and target.diameter > WIDEST_FOR_MONITORS * 1.001


def can_put_out(target: Target, method: str) -> bool:
    """A monitor plunges its foam into a tank, and a polar fuel then breaks it down."""
    is_plunged = method == "monitor" and target.kind == TANK
    return not is_gas(target.fuel) and not (
        is_plunged and needs_alcohol_resistant_foam(target.fuel)
    )
