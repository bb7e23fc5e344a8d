"""Finding a method by name. Each paradigm's package lists its methods, the default first."""

import importlib
from typing import Any

from bci_wheelchair_decoding.method import Decoder, Method, Scorer
from bci_wheelchair_interfaces.registry import Registry

DECODERS: Registry[Registry[Method[Decoder]]] = Registry.installed(
    "decoder", "bci_wheelchair.decoders"
)

SCORERS: Registry[Registry[Method[Scorer]]] = Registry(
    "operator score",
    {
        "fatigue": "bci_wheelchair_decoding.operator.fatigue:METHODS",
        "qoo": "bci_wheelchair_decoding.operator.qoo:METHODS",
    },
)


def find_method(paradigm: str, name: str | None = None) -> Method[Any]:
    """Return a paradigm's method of this name, or its default."""
    if name == "estimator":  # not among a paradigm's methods, since alone it cannot be trained
        return importlib.import_module(f"{__package__}.estimator.method").EstimatorMethod(paradigm)
    methods = SCORERS[paradigm] if paradigm in SCORERS else DECODERS[paradigm]
    return methods[name or next(iter(methods))]


def is_plugin(method: Method[Any]) -> bool:
    """Return whether another package's code gives the verdict, which is then not believed."""
    return not type(method).train.__module__.startswith(f"{__package__}.")
