"""What a geometry's sensors cannot see."""

from bci_wheelchair_bringup.doctor.finding import Finding, Verdict
from bci_wheelchair_control.geometry import Geometry
from bci_wheelchair_control.perception.coverage import (
    OUT_WIDTHS,
    blind_sides,
    highest_seen_m,
    unseen_ground_sides,
)


def check_coverage(geometry: Geometry) -> Finding:
    """Name the sides of the chair that are not watched."""
    out_m = OUT_WIDTHS * geometry.body.width_m
    blind = [f"{share:.0%} of the floor {side}" for side, share in blind_sides(geometry).items()]
    plane = _off_the_level(geometry)
    if not geometry.lidars:
        plane += ", and sonars miss soft things and walls at a slant"
    if not blind:
        return Finding("blind areas", Verdict.OK, f"every side is watched; {plane}")
    detail = f"{out_m:.2f} m from the body, no sensor sees {', '.join(blind)}; {plane}"
    remedy = "add sensors; until then the chair has only its memory of the floor there"
    return Finding("blind areas", Verdict.WARN, detail, remedy)


def _off_the_level(geometry: Geometry) -> str:
    if not (geometry.depth_cameras or geometry.cliff_sensors):
        return "drops, table tops and all else off the sensors' level are never seen"
    limits = []
    if sides := unseen_ground_sides(geometry):
        limits.append(
            f"the floor {', '.join(sides)} counts only once it has been seen or driven on"
        )
    for side, word in ((1, "ahead"), (-1, "behind")):
        if not (top_m := highest_seen_m(geometry, side)):
            limits.append(f"no camera sees table tops {word}")
        elif top_m < geometry.body.height_m:
            limits.append(f"nothing higher than {top_m:.2f} m is seen {word}")
    return ", and ".join(limits) or "drops and table tops are seen"
