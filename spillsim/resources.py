"""Where the example scenarios and validation cases are, in a wheel or in a checkout."""

from pathlib import Path


def shipped_folder(name: str) -> Path:
    """Return the folder of `configs` or `validation`."""
    package = Path(__file__).parent
    in_wheel = package / "shipped" / name
    return in_wheel if in_wheel.is_dir() else package.parent / name


# Each preset's errors, as `docs/generate.py` last measured them. The report quotes them.
SCORES = Path(__file__).with_name("validation") / "scores.json"
FLAME_ERRORS = Path(__file__).parent / "hazards" / "flame-errors.json"
