"""What the findings of runs and of studies share."""

import xarray as xr

from spillsim.wording import clock


def worst_first(values: xr.DataArray, least: float) -> list[tuple[str, float]]:
    names = values[values.dims[0]].values.tolist()
    pairs = zip(names, values.values.tolist(), strict=True)
    return sorted((pair for pair in pairs if pair[1] >= least), key=lambda pair: -pair[1])


def when(seconds: float) -> str:
    return clock(float(f"{seconds:.2g}") if seconds < 60 else seconds)
