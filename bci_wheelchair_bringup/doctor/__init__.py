"""Checks of the install, the headset, the base and the models, each with a remedy."""

from bci_wheelchair_bringup.doctor.examination import examine
from bci_wheelchair_bringup.doctor.finding import Finding, Verdict

__all__ = ["Finding", "Verdict", "examine"]
