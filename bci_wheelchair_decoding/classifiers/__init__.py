"""Classifiers that scikit-learn fits, plain arrays store, and NumPy alone runs."""

from bci_wheelchair_decoding.classifiers.fitting import KINDS, fit_classifier, fit_regressor
from bci_wheelchair_decoding.classifiers.predicting import Classifier, Regressor, softmax
from bci_wheelchair_decoding.classifiers.stored import Stored, prefixed

__all__ = [
    "KINDS",
    "Classifier",
    "Regressor",
    "Stored",
    "fit_classifier",
    "fit_regressor",
    "prefixed",
    "softmax",
]
