"""The keys of a course that have heights, and the relief that they make."""

import cmath
import math
from dataclasses import dataclass
from typing import Any

from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.settings import Settings, load_settings, setting
from bci_wheelchair_simulation.worlds.relief import Block, Patch, Relief, rectangle

MAX_FEATURES = 100
TOP_M, LEG_M, LEG_INSET_M = 0.04, 0.05, 0.08
_DIRECTIONS = {"+x": 1, "-x": -1, "+y": 1j, "-y": -1j}


@dataclass(frozen=True, kw_only=True)
class Area(Settings):
    """A rectangle on the floor."""

    area: tuple[float, ...] = setting(doc="x1, y1, x2, y2", unit="m", low=-1000, high=1000)

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.area) != 4 or min(self.size.real, self.size.imag) < 0.001:
            raise InputError("area must be [x1, y1, x2, y2], two opposite corners")

    @property
    def patch(self) -> Patch:
        (left, right), (near, far) = sorted(self.area[::2]), sorted(self.area[1::2])
        return Patch(complex(left, near), complex(right, far))

    @property
    def size(self) -> complex:
        return self.patch.high - self.patch.low

    def relief(self) -> Relief:
        """Return what it adds to the room."""
        return Relief(shiny=(self.patch,))


@dataclass(frozen=True, kw_only=True)
class Level(Area):
    """Floor at another height: a kerb, a threshold or a pit."""

    height_m: float = setting(doc="Above the room's floor", unit="m", low=-10, high=10)

    def relief(self) -> Relief:
        return Relief((self.patch._replace(height_m=self.height_m),))


@dataclass(frozen=True, kw_only=True)
class Ramp(Area):
    """Floor that goes from one height to another."""

    towards: str = setting(doc="The way in which it is entered", choices=tuple(_DIRECTIONS))
    from_m: float = setting(0.0, doc="Height before it", unit="m", low=-10, high=10)
    to_m: float = setting(doc="Height at its end", unit="m", low=-10, high=10)

    @property
    def run(self) -> complex:
        """From its start to its end."""
        way = complex(_DIRECTIONS[self.towards])
        return way * (self.size.real if way.real else self.size.imag)

    def relief(self) -> Relief:
        slope = (self.to_m - self.from_m) / self.run.conjugate()
        return Relief((self.patch._replace(height_m=(self.from_m + self.to_m) / 2, slope=slope),))


@dataclass(frozen=True, kw_only=True)
class Stairs(Ramp):
    """A flight, up or down."""

    steps: int = setting(doc="How many treads it has", low=1, high=40)

    def relief(self) -> Relief:
        tread, rise_m = self.run / self.steps, (self.to_m - self.from_m) / self.steps
        half = (self.size - complex(abs((self.run - tread).real), abs((self.run - tread).imag))) / 2
        first = self.patch.middle - (self.run - tread) / 2
        return Relief(
            tuple(
                Patch(
                    first + n * tread - half,
                    first + n * tread + half,
                    self.from_m + (n + 1) * rise_m,
                )
                for n in range(self.steps)
            )
        )


@dataclass(frozen=True, kw_only=True)
class Thing(Area):
    """A low object, or with a bottom a shelf."""

    height_m: float = setting(doc="Of its top", unit="m", low=0.001, high=10)
    bottom_m: float = setting(0.0, doc="Height of its underside", unit="m", low=0, high=10)
    turn_deg: float = setting(0.0, doc="About its middle", unit="deg", low=-360, high=360)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.bottom_m >= self.height_m:
            raise InputError("bottom_m must be less than height_m")

    def relief(self) -> Relief:
        turn_rad = math.radians(self.turn_deg)
        box = Block.standing(self.patch.middle, self.size, self.bottom_m, self.height_m, turn_rad)
        return Relief(things=(box,))


@dataclass(frozen=True, kw_only=True)
class Table(Thing):
    """A top on four legs. `bottom_m` gives it an apron."""

    def relief(self) -> Relief:
        turn_rad, middle = math.radians(self.turn_deg), self.patch.middle
        under_m = self.bottom_m or max(self.height_m - TOP_M, self.height_m / 2)
        top = Block.standing(middle, self.size, under_m, self.height_m, turn_rad)
        feet = rectangle(0j, self.size - 2 * LEG_INSET_M * (1 + 1j), 0) * cmath.rect(1, turn_rad)
        leg = LEG_M * (1 + 1j)
        legs = (Block.standing(middle + foot, leg, 0, under_m, turn_rad) for foot in feet.tolist())
        return Relief(things=(top, *legs))


FEATURES: dict[str, type[Area]] = {
    "levels": Level,
    "ramps": Ramp,
    "stairs": Stairs,
    "things": Thing,
    "tables": Table,
    "shiny": Area,
}


def read_relief(content: dict[str, Any]) -> Relief:
    """Return the relief that a course file's content describes."""
    parts = []
    for key, kind in FEATURES.items():
        listed = [] if content.get(key) is None else content[key]
        is_list = isinstance(listed, list) and all(isinstance(item, dict) for item in listed)
        if not is_list or len(listed) > MAX_FEATURES:
            raise InputError(f"{key} must be a list of at most {MAX_FEATURES} {{area: ...}} items")
        try:
            parts += [load_settings(kind, item).relief() for item in listed]
        except InputError as error:
            raise InputError(f"{key}: {error}") from error
    return Relief(
        tuple(patch for part in parts for patch in part.patches),
        tuple(thing for part in parts for thing in part.things),
        tuple(patch for part in parts for patch in part.shiny),
    )
