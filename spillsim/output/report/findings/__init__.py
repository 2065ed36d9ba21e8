"""What a manager must know of a run or a study, in a few sentences under each topic."""

from typing import NamedTuple

import xarray as xr

from spillsim.output.measures import Measures
from spillsim.output.report.findings import of_run, of_study
from spillsim.output.stored import is_study


class Finding(NamedTuple):
    topic: str
    text: str


def findings_of(data: xr.Dataset) -> list[Finding]:
    topics, measures = (of_study if is_study(data) else of_run).TOPICS, Measures.of(data)
    found = (Finding(topic, " ".join(say(data, measures))) for topic, say in topics.items())
    return [finding for finding in found if finding.text]
