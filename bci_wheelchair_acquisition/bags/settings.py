"""The recorder node's settings."""

from dataclasses import dataclass

from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.settings import Settings, setting

MAX_LABEL_CHARACTERS = 100


@dataclass(frozen=True, kw_only=True)
class RecorderSettings(Settings):
    """Where the recorder writes, and what it says of the drive."""

    directory: str = setting(doc="The folder of the new bag. An existing bag is never overwritten.")
    rider: str = setting("", doc="Who rides, for reports; a code such as P03 keeps a name private")
    condition: str = setting("", doc="The condition of a study, for reports")
    auto_name: bool = setting(False, doc="Whether each drive gets a folder inside `directory`")
    keep_gb: float = setting(
        0.0,
        doc="If above 0, name each drive, and drop the oldest made so beyond this size",
        unit="GB",
        low=0,
        high=1e6,
    )
    compress: bool = setting(True, doc="Whether the bag's chunks are compressed, with Zstandard")
    config_json: str = setting("", doc="The config to store in the bag; the plan sets it")
    files: tuple[str, ...] = setting((), doc="The files to store in the bag; the plan sets them")

    def __post_init__(self) -> None:
        super().__post_init__()
        for label in (self.rider, self.condition):
            if len(label) > MAX_LABEL_CHARACTERS or not label.isprintable():
                raise InputError(f"a label is one line of up to {MAX_LABEL_CHARACTERS} characters")
