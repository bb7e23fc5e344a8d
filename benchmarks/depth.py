"""The depth layer on real frames, and what it costs on the live nodes.

python -m benchmarks.depth frames [--picture frames.png]
python -m benchmarks.depth cost
"""

import argparse
import dataclasses
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from matplotlib.figure import Figure

from bci_wheelchair_control.geometry import Body
from bci_wheelchair_control.perception.depth.terrain import Terrain
from bci_wheelchair_control.perception.hazards import Hazard
from benchmarks import report
from support import depth

NEAR_M = 2.0
CUTS_M, DROPS_M = (1.1, 1.25, 1.4), (0.05, 0.08, 0.17)
COLOURS = ("red", "purple", "blue", "black")
TRIALS, WATCH_S = 10, 10.0


def frames(picture: Path | None) -> None:
    """Print each frame's marks nearby, and whether drops that are cut into its floor are found."""
    figure, rows = Figure(figsize=(21, 17), layout="constrained"), []
    for number, frame in enumerate(depth.real_frames(report.data_folder("depth"))):
        terrain = Terrain(depth.BODY, frame.camera)
        view = terrain.read(frame.image)
        is_near = np.abs(view.marks.places - frame.camera.x_m) < NEAR_M
        counts = [int((is_near & (view.marks.kinds == kind)).sum()) for kind in Hazard]
        found = [_cuts_found(depth.BODY, terrain, frame, drop_m) for drop_m in DROPS_M]
        rows.append([frame.name, frame.label, 1000 * view.noise_m, *counts, *found])
        place = number // 6 * 12 + number % 6 + 1
        heights_m = view.rays.points_m(view.depths_m)[2]
        figure.add_subplot(6, 6, place, title=frame.name).imshow(heights_m, vmin=-0.1, vmax=0.5)
        axes = figure.add_subplot(6, 6, place + 6, xlim=(-2, 2), ylim=(0, 3.2))
        layers = [(terrain.fan.centres[view.is_known], "lightgreen")]
        layers += [(view.marks.places[view.marks.kinds == kind], COLOURS[kind]) for kind in Hazard]
        for places, colour in layers:
            axes.plot(-places.imag, places.real, ".", color=colour, markersize=4)
    names = [kind.name.capitalize() for kind in Hazard]
    cuts = [f"{100 * drop_m:.0f} cm cuts found" for drop_m in DROPS_M]
    report.print_table(["Frame", "Label", "Noise, mm", *names, *cuts], rows)
    if picture:
        figure.savefig(picture, dpi=80)


def _cuts_found(body: Body, terrain: Terrain, frame: depth.RealFrame, drop_m: float) -> str | None:
    """Count the cuts whose edge is marked in the chair's lane, where the lane is clear to there."""
    found, before = [], terrain.read(frame.image).marks.places
    clear_m = before.real[np.abs(before.imag) < body.width_m / 2].min(initial=np.inf)
    for ahead_m in CUTS_M:
        if (image := frame.with_drop(ahead_m, drop_m)) and ahead_m + 0.3 < clear_m:
            marks = terrain.read(image).marks
            offsets = marks.places[marks.kinds == Hazard.DROP] - frame.camera.x_m - ahead_m
            found.append(((abs(offsets.imag) < body.width_m / 2) & (abs(offsets.real) < 0.3)).any())
    return f"{sum(found)} of {len(found)}" if found else None


def cost() -> None:
    """Print the CPU that a camera adds, and how soon the chair stops."""
    from support.domains import private_domain
    from support.probe import Probe

    with private_domain(), Probe() as probe, tempfile.TemporaryDirectory() as folder:
        shares = [
            _cpu_share(probe, Path(folder), cameras) for cameras in ({}, {"front": depth.MOUNT})
        ]
        report.print_hardware()
        report.print_table(
            ["Control and navigation, % of a core", "With a camera", "Added"],
            [[100 * shares[0], 100 * shares[1], 100 * (shares[1] - shares[0])]],
        )
        delays_s = _stop_delays_s(probe, Path(folder))
    rows = [[name, len(own), float(np.median(own)), max(own)] for name, own in delays_s.items()]
    report.print_table(["To a zero cmd_vel", "Trials", "Median, s", "Worst"], rows)


def _cpu_share(probe, folder: Path, cameras: dict) -> float:  # noqa: ANN001
    """Stand in the demo's kitchen, where the stairs and the table are both in view."""
    from bci_wheelchair_bringup.config import Config
    from bci_wheelchair_bringup.plan import plan
    from bci_wheelchair_bringup.starter import Graph

    config, course = Config(["sim"]), folder / "kitchen.yaml"
    home = (Path(__file__).parents[1] / "worlds/home.yaml").read_text()
    course.write_text(home.replace("start: [3.5, 5.8, -90]", "start: [5.9, 2.3, 10]"))
    config.set("geometry", depth.write_geometry(folder, depth_cameras=cameras))
    config.set("sim.course", str(course))
    probe.status.clear()
    with Graph(plan(config, only=["control", "base"])):
        probe.wait_for(lambda: probe.says("navigation") == "Planning", "the planner", 60)
        nodes = [
            p for p in psutil.Process().children() if "bases.node" not in " ".join(p.cmdline())
        ]
        probe.watch(2.0)
        before_s = sum(sum(node.cpu_times()[:2]) for node in nodes)
        probe.watch(WATCH_S)
        return (sum(sum(node.cpu_times()[:2]) for node in nodes) - before_s) / WATCH_S


def _stop_delays_s(probe, folder: Path) -> dict[str, list[float]]:  # noqa: ANN001
    from support.control_stand import ControlStand

    camera, clear = depth.StandInCamera(probe), [depth.floor_image(seed=n) for n in range(4)]
    drop = [depth.floor_image(edge_m=0.85, drop_m=0.17, seed=n) for n in range(3)]
    large = dataclasses.replace(depth.CAMERA, width_px=848, height_px=480)
    large_images = [depth.floor_image(large, seed=n) for n in range(3)]
    geometry = depth.write_geometry(folder, "wheelchair", depth_cameras={"front": depth.MOUNT})
    cases = {
        "A drop in a frame": clear,
        "A sonar's echo": clear,
        "That, at 848 by 480": large_images,
    }
    delays_s: dict[str, list[float]] = {name: [] for name in cases}
    with ControlStand(probe, {"geometry": geometry}) as stand:
        for name, images in [*cases.items()] * TRIALS:
            camera.images, stand.range_m = images, np.inf
            stand.jump()
            probe.watch(0.6)
            stand.cruise()
            probe.watch(0.5)
            if not stand.is_moving:
                print(f"No trial, since the chair had stopped already: {stand.says('reason')}")
                continue
            sent, began_s = len(camera.sent_s), time.monotonic()
            if is_drop := name == next(iter(cases)):
                camera.images = drop
            else:
                stand.range_m = 0.2
                stand.sonars[0].publish(stand.range_message())
            probe.wait_for(lambda: not stand.is_moving, "a stop")
            stopped_s = next(
                at_s for at_s, m in stand.heard if at_s > began_s and not m.twist.linear.x
            )
            delays_s[name].append(stopped_s - (camera.sent_s[sent] if is_drop else began_s))
    return delays_s


def main() -> None:
    """Run one of the two."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("frames", "cost"))
    parser.add_argument("--picture", type=Path, help="draw each frame over what was found in it")
    args = parser.parse_args()
    if args.what == "frames":
        frames(args.picture)
    else:
        cost()


if __name__ == "__main__":
    main()
