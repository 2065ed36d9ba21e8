"""The flame that runs through a vapour cloud as it is lit."""

import shapely

from spillsim.hazards.cloud import Cloud
from spillsim.hazards.hazard import Hazard
from spillsim.physics.harm import BODY_HEIGHT


class FlashFire(Hazard):
    """A flash fire kills everyone in the cloud, at one instant, and heats nothing outside it.

    Over its `whole_track`, it stands for an ignition at any time up to its own.
    """

    kind = "flash-fire"

    def __init__(self, cloud: Cloud, whole_track: bool = False) -> None:
        time = cloud.leak.start + cloud.ignition_time
        super().__init__("Flash fire", cloud.leak.position, time, time)
        self._ground = cloud.envelope if whole_track else cloud.shape
        self._lit = cloud.ignition_time
        self.lethal_ground = self._ground(self._lit)

    def lethal_ground_at(self, height: float) -> shapely.Geometry:
        feet = height - BODY_HEIGHT  # the point may be someone's head
        return self._ground(self._lit, feet) if feet > 0 else self.lethal_ground
