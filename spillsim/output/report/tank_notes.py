"""What a reader of a tank's verdict has to know, for the terminal and the report alike."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

import xarray as xr

from spillsim.output.measures import FLUX, Measures

# A flux is uncertain by more than this share, so a tank so near its threshold may yet fail.
_NEAR_THRESHOLD = 2 / 3

_PROBITS = {
    "landucci": "Escalation follows the probit of Landucci et al. (2009), which assumes that "
    "cooling starts after 5 to 20 minutes. Where it may not, judge a tank by its time to failure.",
    "zhao2022": "Escalation follows the probit of Zhao et al. (2022), which is low for any failure "
    "later than a few minutes: judge an unprotected tank by its time to failure.",
}


def escalation_probit(scenario: Mapping[str, Any]) -> str:
    """A result that names no probit was made when there was only Zhao's."""
    return str(scenario["models"].get("escalation", "zhao2022"))


def tank_notes(data: xr.Dataset) -> Iterator[str]:
    scenario, measures = json.loads(data.attrs["scenario"]), Measures.of(data)
    if (data.time_to_failure < math.inf).any():
        yield "Times to failure are for bare, uncooled tanks, but for any protection given."
        yield _PROBITS[escalation_probit(scenario)]
    if data.flame_contact_time.any():
        yield "A tank well inside the flame gets the clear flame's flux, with no smoke between."
    for tank, flux in zip(scenario["tanks"], data.tank_peak_heat_flux.values, strict=True):
        threshold = tank.get("threshold", 0.0)
        flux *= 1 - tank.get("flux_reduction", 0.0)
        if _NEAR_THRESHOLD * threshold <= flux < threshold:
            yield (
                f"{tank['name']} gets {measures.figure(flux, FLUX)}, only just under the "
                f"{measures.setting(threshold, FLUX)} below which it is taken to come to no harm. "
                "Try a lower `threshold`."
            )
