"""Three speeds from a NeuroSky headset's attention value (Ahmad et al.)."""

from bci_wheelchair_decoding.method import Decoder, Method
from bci_wheelchair_interfaces.registry import Registry

METHODS: Registry[Method[Decoder]] = Registry(
    "attention method",
    {
        "gp": "bci_wheelchair_decoding.attention.methods:GP",
        "threshold": "bci_wheelchair_decoding.attention.methods:THRESHOLD",
        "lda": "bci_wheelchair_decoding.attention.methods:LDA",
        "knn": "bci_wheelchair_decoding.attention.methods:KNN",
        "svm": "bci_wheelchair_decoding.attention.methods:SVM",
        "ensemble": "bci_wheelchair_decoding.attention.methods:ENSEMBLE",
        "network": "bci_wheelchair_decoding.attention.methods:NETWORK",
    },
)
