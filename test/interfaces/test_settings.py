import math
from dataclasses import dataclass, field

import pytest

from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.settings import Settings, load_settings, parameters, setting


@dataclass(frozen=True, kw_only=True)
class Inner(Settings):
    speed: float = setting(1.0, doc="Speed", unit="m/s", low=0, high=2)


@dataclass(frozen=True, kw_only=True)
class Outer(Settings):
    port: str = setting(doc="The port")
    names: tuple[str, ...] = setting((), doc="Names")
    inner: Inner = field(default_factory=Inner)


def test_nested_and_dotted_values_mean_the_same_and_take_their_fields_types():
    nested = load_settings(Outer, {"port": 1, "names": "a", "inner": {"speed": 2}})
    assert nested == load_settings(Outer, {"port": "1", "names": ["a"], "inner.speed": 2.0})
    assert type(nested.inner.speed) is float


def test_every_field_is_listed_under_its_dotted_name():
    assert [(p.name, p.allowed) for p in parameters(Outer)] == [
        ("port", ""),
        ("names", ""),
        ("inner.speed", "0 to 2"),
    ]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({}, "port has no default"),
        ({"port": "a", "inner.sped": 1}, "did you mean 'inner.speed'"),
        ({"port": "a", "inner.speed": 3}, "inner.speed must be 0 to 2 m/s, not 3"),
        ({"port": "a", "inner.speed": "0,5"}, "must be a number"),
        ({"port": "a", "inner.speed": True}, "must be a number"),
        ({"port": "a", "inner.speed": math.nan}, "finite"),
    ],
)
def test_a_bad_value_is_refused_by_name(values, words):
    with pytest.raises(InputError, match=words):
        load_settings(Outer, values)
