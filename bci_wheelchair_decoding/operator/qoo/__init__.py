"""Quality of Operating, from 0 to 1: how well the rider is likely to drive just now."""

from bci_wheelchair_decoding.method import Method, Scorer
from bci_wheelchair_interfaces.registry import Registry

METHODS: Registry[Method[Scorer]] = Registry(
    "QoO method", {"wavelet-network": "bci_wheelchair_decoding.operator.qoo.method:METHOD"}
)
