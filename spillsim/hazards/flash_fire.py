"""The flame that runs through a vapour cloud as it is lit."""

from spillsim.hazards.cloud import Cloud
from spillsim.hazards.hazard import Hazard


class FlashFire(Hazard):
    """A flash fire kills everyone in the cloud, at one instant, and heats nothing outside it."""

    kind = "flash-fire"

    def __init__(self, cloud: Cloud) -> None:
        time = cloud.leak.start + cloud.ignition_time
        super().__init__("Flash fire", cloud.leak.position, time, time)
        self.lethal_ground = cloud.shape(cloud.ignition_time)
