"""Steering by looking at lights that flicker, each at its own frequency."""

from bci_wheelchair_decoding.method import Decoder, Method
from bci_wheelchair_interfaces.registry import Registry

METHODS: Registry[Method[Decoder]] = Registry(
    "SSVEP method",
    {
        "cca-riemann": "bci_wheelchair_decoding.ssvep.cca_riemann:METHOD",
        "wpd-cca-svm": "bci_wheelchair_decoding.ssvep.wpd_cca_svm:METHOD",
        "cca": "bci_wheelchair_decoding.ssvep.cca:METHOD",
    },
)
