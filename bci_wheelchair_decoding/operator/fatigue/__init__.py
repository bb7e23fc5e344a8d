"""Fatigue, from 0 for an alert rider to 1: slow rhythms grow, and fast ones fade."""

from bci_wheelchair_decoding.method import Method, Scorer
from bci_wheelchair_interfaces.registry import Registry

METHODS: Registry[Method[Scorer]] = Registry(
    "fatigue method",
    {
        "baseline": "bci_wheelchair_decoding.operator.fatigue.baseline:METHOD",
        "svm": "bci_wheelchair_decoding.operator.fatigue.band_classifiers:SVM",
        "knn": "bci_wheelchair_decoding.operator.fatigue.band_classifiers:KNN",
        "tree": "bci_wheelchair_decoding.operator.fatigue.band_classifiers:TREE",
        "forest": "bci_wheelchair_decoding.operator.fatigue.band_classifiers:FOREST",
        "cnn": "bci_wheelchair_decoding.operator.fatigue.networks:CNN",
        "lstm": "bci_wheelchair_decoding.operator.fatigue.networks:LSTM",
        "bilstm": "bci_wheelchair_decoding.operator.fatigue.networks:BILSTM",
    },
)
