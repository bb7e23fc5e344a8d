"""Settings of the navigation node."""

from dataclasses import dataclass, field

from bci_wheelchair_control.settings import SafetySettings
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class NavigationSettings(Settings):
    """Everything that the navigation node is told. The plan gives it the control node's limits."""

    geometry: str = setting(doc="The robot's geometry file, by name or path")
    map: str = setting("", doc="A ROS map's YAML file; without one the chair only steers")
    places: str = setting("", doc="The places file; by default NAME.places.yaml beside the map")
    keep_out: str = setting("", doc="A Nav2 keep-out mask's YAML file")
    start: str = setting("", doc="The place at which the chair stands when the run begins")
    nav2: bool = setting(False, doc="Whether Nav2 localizes and drives to places")
    real_base: bool = setting(False, doc="Whether the chair is physical; the plan sets it")
    run_folder: str = setting("", doc="Where a restarted node finds its state; the plan sets one")
    safety: SafetySettings = field(default_factory=SafetySettings)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("places", "keep_out", "start", "nav2"):
            if getattr(self, name) and not self.map:
                raise InputError(f"{name} needs a map: give --map MAP.yaml")
        if self.start and self.nav2:
            raise InputError("with Nav2, give the start on the carer's map or on initialpose")
