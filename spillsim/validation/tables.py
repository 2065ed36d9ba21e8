"""Validation results as tables, for the terminal and the page."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from spillsim.output.report.table import Table
from spillsim.physics.soot import FITTED
from spillsim.runtime.progress import Tracker
from spillsim.validation import calibration, flame_fit, variations
from spillsim.validation.cases import MEASUREMENT, Case
from spillsim.validation.comparison import Point, compare
from spillsim.validation.quantities import WALL_TEMPERATURE
from spillsim.validation.verdicts import Finding, Score, score
from spillsim.wording import figure

_COLUMNS = {
    "Points": "{0.points}",
    "Bias": "{0.bias:.2f}",
    "Scatter": "{0.scatter:.2f}",
    "RMS": "{0.rms:.3f}",
    "Within ×2": "{0.within_factor_2:.1%}",
    "Mean error": "{0.mean_error:.2%}",
    "RMS [K]": "{0.rms_difference:.0f}",
    "Worst [K]": "{0.worst_difference:.0f}",
    "Range": "{0.lowest_ratio:.2f} to {0.highest_ratio:.2f}",
    "Worst error": "{0.worst_error:.2%}",
}
_SCATTER: tuple[str, ...] = ("Points", "Bias", "Scatter", "RMS", "Within ×2")
_ERRORS = ("Mean error", "Worst error")
_FLAME_CONSTANTS = {
    "gas_fraction": "radiative fraction of a flame with no soot",
    "thick_power": "emissive power of an optically thick flame [kW/m²]",
    "absorption": "absorption coefficient of a typical flame [1/m]",
    "yield_exponent": "exponent of the soot yield in the absorption",
    "clear_length": "smoke-free length of a clean flame [m]",
    "smoky_yield": "soot yield that shortens that length by a factor of e",
}


def _cells(found: Score, columns: Sequence[str]) -> list[str]:
    return [_COLUMNS[column].format(found) for column in columns]


def _scores(title: str, first: str, rows: Mapping[str, Score], columns: Sequence[str]) -> Table:
    cells = [[label, *_cells(found, columns)] for label, found in rows.items()]
    return Table(title, [first, *columns], cells)


def finding_table(finding: Finding) -> Table:
    columns = _SCATTER if finding.kind == MEASUREMENT else (*_SCATTER[:3], "Within ×2", _ERRORS[1])
    if finding.kind == MEASUREMENT and finding.quantity.startswith("max_spread"):
        columns += _ERRORS
    if finding.quantity in ("mass_evaporated", "evaporation_rate", "max_flammable_distance"):
        columns = (*_SCATTER[:3], "Range")
    if finding.quantity == WALL_TEMPERATURE:
        columns = ("Points", "Bias", "RMS [K]", "Worst [K]")
    rows = [[one.label, *_cells(one.score, columns), one.word] for one in finding.verdicts]
    return Table(f"{finding.quantity} ({finding.kind}s)", ["Case", *columns, "Verdict"], rows)


def _constants(title: str, labels: Iterable[str], shipped: Any, refitted: Any) -> Table:
    each = zip(labels, shipped, refitted, strict=True)
    rows = [[label, f"{old:.3g}", f"{new:.3g}"] for label, old, new in each]
    return Table(f"{title} constants", ["Constant", "In use", "Refitted"], rows)


def _calibrated(fitted: calibration.Calibration, found: calibration.Fit) -> Table:
    return _constants(fitted.title, (one.label for one in fitted.constants), *found[:2])


def _spread(predictions: Mapping[str, list[Point]]) -> Table:
    rows = [
        [points[0].run, f"{points[0].measured:.2f}"]
        + [f"{one.predicted:.2f} ({one.predicted / one.measured - 1:+.0%})" for one in points]
        for points in zip(*predictions.values(), strict=True)
    ]
    for column in _ERRORS:
        rows.append(
            [column, "", *(_COLUMNS[column].format(score(one)) for one in predictions.values())]
        )
    return Table("Maximum spread [m]", ["Spill", "Measured", *predictions], rows)


def _depths(pans: Case) -> Table:
    cells = {
        size: " / ".join(f"{1e3 * rate:.0f}" for rate in rates)
        for size, rates in variations.rates_by_depth(pans).items()
    }
    names, depths = sorted({pan for pan, _ in cells}), sorted({depth for _, depth in cells})
    rows = [[pan, *(cells.get((pan, depth), "") for depth in depths)] for pan in names]
    header = ["Pan width and floor", *(f"{1e3 * depth:g} mm" for depth in depths)]
    return Table("Gasoline pans, measured / predicted [g/m²/s]", header, rows)


def _spreading_tables(cases: Sequence[Case], fit: calibration.Fit) -> dict[str, Table]:
    spills, pans = variations.named(cases, "heptane-spills", "mealy-gasoline-pans")
    predictions = {
        "Fitted": compare([spills]),
        "Cross-validated": fit.left_out,
        "No heat loss": compare([spills], {"models.heat_loss": "none"}),
    }
    widths = {f"× {key}": found for key, found in variations.width_sensitivity(spills).items()}
    plant = [[*row[:2], *map(figure, row[2:])] for row in variations.plant_scale()]
    areas = ["Surface", "Fuel", "Steady deep pool", "Largest area", "Area after an hour"]
    return {
        "spread": _spread(predictions),
        "spreading_constants": _calibrated(calibration.SPREADING, fit),
        "widths": _scores("Other trench widths", "Assumed width", widths, ("Bias", *_ERRORS)),
        "depths": _depths(pans),
        "plant": Table("Burning area of a 10 kg/s leak [m²]", areas, plant),
    }


def _flame_tables(cases: Sequence[Case], fit: flame_fit.FlameFit) -> dict[str, Table]:
    fires = {
        "All outdoor gauges": score(fit.fires_left_out),
        "All outdoor gauges, with the burning rate predicted": score(fit.with_predicted_rate),
    }
    for case in cases:
        if points := [point for point in fit.fires_left_out if point.case == case.title]:
            fires[case.title] = score(points)
    fuels = [
        [fuel, *_cells(score(left_out), ("Points", "Bias", "RMS")), f"{score(fitted).bias:.2f}"]
        for fuel, (fitted, left_out) in fit.by_fuel.items()
    ]
    labels = (f"`{name}`: {_FLAME_CONSTANTS[name]}" for name in FITTED._fields)
    header = ["Fuel", "Points", "Bias", "RMS", "Bias when included"]
    return {
        "fires_left_out": _scores("Heat flux, cross-validated by fire", "Fires", fires, _SCATTER),
        "fuels_left_out": Table("Heat flux, cross-validated by fuel", header, fuels),
        "flame_constants": _constants("Flame", labels, FITTED, fit.refitted),
    }


def preset_table(scores: Mapping[str, Mapping[str, Score]]) -> Table:
    rows = [
        [label, preset, *_cells(by_label[label], _SCATTER)]
        for label in next(iter(scores.values()))
        for preset, by_label in scores.items()
    ]
    return Table("Presets", ["Compared with", "Preset", *_SCATTER], rows)


def fit_tables(
    cases: Sequence[Case], flame: flame_fit.FlameFit, track: Tracker
) -> dict[str, Table]:
    """Fit the other constants again, with and without each fire. This takes minutes."""
    spreading = calibration.fit(calibration.SPREADING, cases, track)
    oils = calibration.fit(calibration.OIL_RATES, cases, track)
    others = {
        "Oil burning rates": score(oils.left_out),
        "Spread of heptane spills": score(spreading.left_out),
    }
    return {
        **_flame_tables(cases, flame),
        "others_left_out": _scores(
            "Cross-validated by fire", "Quantity", others, _SCATTER + _ERRORS
        ),
        "oil_constants": _calibrated(calibration.OIL_RATES, oils),
        **_spreading_tables(cases, spreading),
    }
