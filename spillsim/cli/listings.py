"""`spillsim fuels` and `spillsim models`."""

import click

_FUEL_COLUMNS = {
    "density": ("kg/m³", 1.0),
    "heat_of_combustion": ("MJ/kg", 1e6),
    "max_burning_rate": ("m″∞ kg/m²/s", 1.0),
    "k_beta": ("kβ 1/m", 1.0),
    "soot_yield": ("Soot yield", 1.0),
    "flash_point": ("Flash K", 1.0),
    "lower_flammable_limit": ("LFL %", 0.01),
}

# A gas that boils below this [K] is near or past its critical point at 37.8 °C.
_COLDEST_SHOWN = 200.0
_FROM_BOILING_POINT = "worked out from the boiling point and the heat of vaporisation"


def _derived_vapour_pressure(name: str) -> list[str]:
    from spillsim.materials.vapour import REID_TEMPERATURE
    from spillsim.scenario.materials import built_in_fuel

    fuel = built_in_fuel(name)
    if fuel.boiling_point < _COLDEST_SHOWN:
        return ["vapour_pressure", "101325 Pa at the boiling point", _FROM_BOILING_POINT]
    pressure = fuel.volatile_part(0.0).vapour_pressure(REID_TEMPERATURE)
    source = "estimate: the lower flammable limit at the flash point"
    source = source if fuel.vapour_pressure else _FROM_BOILING_POINT
    return ["vapour_pressure", f"{float(f'{pressure:.3g}'):g} Pa at 37.8 °C", source]


def _show_material(name: str) -> None:
    from spillsim.cli import terminal
    from spillsim.errors import ScenarioError
    from spillsim.materials import library
    from spillsim.output.report.inputs import input_rows
    from spillsim.reading import names
    from spillsim.scenario import materials

    entries = library.fuels() | library.surfaces()
    synonyms = library.synonyms(entries)
    known = names.match(name, entries, synonyms)
    if known is None:
        hint = materials.suggestion(name, entries)
        raise ScenarioError(f'"{name}" is not built in. {hint}')
    section = materials.FuelSection if known in library.fuels() else materials.SurfaceSection
    entry = entries[known]
    rows = [[*row, entry.sources.get(row[0], "")] for row in input_rows(section, entry.values)]
    for key, value in input_rows(section, entry.revised.values) if entry.revised else ():
        assert entry.revised
        rows.append([f"{key}, as recommended", value, entry.revised.sources[key]])
    if section is materials.FuelSection and "vapour_pressure" not in entry.values:
        rows.append(_derived_vapour_pressure(known))
    terminal.show_table(known, ["Property", "Value", "Source"], rows, words=True)


@click.command(short_help="List the fuels and surfaces, with their sources.")
@click.argument("name", required=False)
def fuels(name: str | None) -> None:
    """List the fuels and surfaces, or show one with the source of each value."""
    from spillsim.cli import terminal
    from spillsim.materials import library

    if name:
        _show_material(name)
        return
    rows = []
    for fuel, entry in library.fuels().items():
        values = (entry.values_for(True)[key] / scale for key, (_, scale) in _FUEL_COLUMNS.items())
        rows.append([fuel, *(f"{value:.4g}" for value in values), ", ".join(entry.synonyms[:3])])
    header = ["Name", *(label for label, _ in _FUEL_COLUMNS.values()), "Also"]
    terminal.show_table("Fuels", header, rows, words=True)
    rows = [
        [surface, f"{1e3 * entry.values['min_depth']:g}", entry.sources["min_depth"]]
        for surface, entry in library.surfaces().items()
    ]
    terminal.show_table("Surfaces", ["Name", "Least depth, mm", "Source"], rows, words=True)
    click.echo("`spillsim fuels NAME` shows every property, with its source.")


@click.command()
def models() -> None:
    """List the models and presets, with their sources and ranges."""
    from spillsim.catalogue import EVERY_FAMILY
    from spillsim.cli import terminal
    from spillsim.physics.presets import PRESETS

    rows = [[name, preset.purpose] for name, preset in PRESETS.items()]
    terminal.show_table("models.preset", ["Name", "Purpose"], rows, words=True)
    for key, family in EVERY_FAMILY.items():
        rows = [
            [name, model.source, "; ".join(map(str, model.ranges))]
            for name, model in family.models.items()
        ]
        terminal.show_table(key, ["Name", "Source", "Range"], rows, words=True)
