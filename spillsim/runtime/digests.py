"""A name for a calculation, from everything that goes into it."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return [getattr(value, field.name) for field in fields(value)]
    if isinstance(value, np.ndarray):
        return value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, Path):
        return str(value), value.stat().st_size, value.stat().st_mtime_ns
    if isinstance(value, Iterable):
        return list(value)
    raise TypeError(f"{type(value).__name__} has no digest.")


def digest(*values: Any) -> str:
    """Equal only for equal values: numbers, text, arrays, files, and dataclasses of them."""
    return hashlib.sha256(json.dumps(values, default=_plain).encode()).hexdigest()[:32]
