"""The operator node's parameters."""

from dataclasses import dataclass

from bci_wheelchair_interfaces.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class OperatorSettings(Settings):
    """How the rider's state is scored. A score that has no model is a heuristic."""

    fatigue_model: str = setting(
        "", doc="a file from train fatigue; without one, the drive's first minute is the baseline"
    )
    qoo_model: str = setting("", doc="a file from train qoo; without one, QoO follows fatigue")
    channels: tuple[str, ...] = setting(
        (), doc="electrodes for the fatigue score that has no model; empty picks them"
    )
    hold_s: float = setting(
        10.0,
        unit="s",
        low=2.0,
        high=30.0,
        doc="a score is withheld while under a fifth of this much recent EEG is clean",
    )
