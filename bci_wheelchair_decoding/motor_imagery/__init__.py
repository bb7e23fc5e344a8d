"""Steering by imagined movement, which weakens the mu and beta rhythms over the motor cortex."""

from bci_wheelchair_decoding.method import Decoder, Method
from bci_wheelchair_interfaces.registry import Registry

METHODS: Registry[Method[Decoder]] = Registry(
    "motor imagery method",
    {
        "fb-riemann": "bci_wheelchair_decoding.motor_imagery.fb_riemann:METHOD",
        "tssvm": "bci_wheelchair_decoding.motor_imagery.tssvm:METHOD",
        "csp": "bci_wheelchair_decoding.motor_imagery.csp:BINARY",
        "csp-ovr": "bci_wheelchair_decoding.motor_imagery.csp:ONE_VERSUS_REST",
        "csp-pw": "bci_wheelchair_decoding.motor_imagery.csp:PAIR_WISE",
        "fbcsp": "bci_wheelchair_decoding.motor_imagery.fbcsp:METHOD",
        "fpcsp": "bci_wheelchair_decoding.motor_imagery.fpcsp:FOREST",
        "fpcsp-svm": "bci_wheelchair_decoding.motor_imagery.fpcsp:CUBIC_SVM",
        "fpcsp-knn": "bci_wheelchair_decoding.motor_imagery.fpcsp:KNN",
        "fpcsp-tree": "bci_wheelchair_decoding.motor_imagery.fpcsp:TREE",
    },
)
