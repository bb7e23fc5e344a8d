import dataclasses
import math
from types import SimpleNamespace

import numpy as np
import pytest

from bci_wheelchair_control.geometry import Pose, Velocity, load_geometry
from bci_wheelchair_control.perception.beams import Beams
from bci_wheelchair_control.perception.deskew import Skew, deskewed, read_scan
from bci_wheelchair_control.perception.scanner import Scanner
from bci_wheelchair_simulation import sensors
from bci_wheelchair_simulation.settings import SimulatorSettings
from bci_wheelchair_simulation.worlds.rays import Obstacles
from bci_wheelchair_simulation.worlds.room import Room, rectangle
from support.scans import ANGLES_RAD

CHAIR = load_geometry("wheelchair_lidar")
ROOM = Room("", np.array([rectangle(0j, 5.5 + 3.5j, 0.0)]), (), Pose(), (0j,), 1.0)


def off_the_walls_m(beams):
    points = beams.surfaces()
    return np.minimum(abs(abs(points.real) - 2.75), abs(abs(points.imag) - 1.75)).max()


@pytest.mark.parametrize("upside_down", [False, True])
@pytest.mark.parametrize("driver", ["standard", "rplidar"])
@pytest.mark.parametrize("velocity", [Velocity(0.0, 0.8), Velocity(0.6, 0.0), Velocity(0.4, -0.6)])
def test_walls_stay_where_they_are_while_the_chair_moves_through_a_sweep(
    velocity, driver, upside_down
):
    mount = {"x_m": 0.1, "rate_hz": 7.0, "driver": driver, "upside_down": upside_down}
    lidar = dataclasses.replace(CHAIR.lidars["lidar"], **mount)
    simulated = sensors.Scanner(lidar, SimulatorSettings(range_noise=0), np.random.default_rng(0))
    scan = simulated.read(Obstacles(ROOM), Pose(), velocity)
    start = Pose(-velocity.linear_m_s / 7, 0.0, -velocity.angular_rad_s / 7)
    as_it_came, corrected = (
        Scanner("lidar", lidar, CHAIR.body).read(scan, Pose(), 0.0, pose) for pose in (None, start)
    )
    assert off_the_walls_m(as_it_came) > 0.07
    assert off_the_walls_m(corrected) < 0.03


@pytest.mark.parametrize(
    ("frame", "arc_deg", "sweep_s", "late_s"),
    [
        ("laser", 360, -0.1, 0.1),
        ("base_laser", 360, -0.1, 0.0),
        ("laser_frame", 360, 0.0, 0.05),
        ("laser", 240, 0.1, 0.1),
    ],
)
def test_a_stock_driver_is_known_by_its_frame(frame, arc_deg, sweep_s, late_s):
    message = SimpleNamespace(
        header=SimpleNamespace(frame_id=frame),
        ranges=[1.0] * 101,
        angle_min=0.0,
        angle_increment=math.radians(arc_deg / 101),
        time_increment=0.001,
        range_min=0.1,
        range_max=8.0,
    )
    scan, found_s = read_scan(message)
    assert (scan.sweep_s, found_s) == pytest.approx((sweep_s, late_s))
    message.time_increment = math.nan
    assert read_scan(message)[0].sweep_s == read_scan(message)[1] == 0


@pytest.mark.parametrize("seed", range(10))
def test_no_surface_is_lost_behind_floor_that_is_called_clear(seed):
    rng = np.random.default_rng(seed)
    hit, start = rng.random(360) < 0.5, Pose(*rng.uniform(-0.1, 0.1, 3))
    raw = Beams(0j, ANGLES_RAD, np.where(hit, rng.uniform(0.5, 4, 360), 4.0), hit)
    ago = np.linspace(1, 0, 360)[hit]
    points = raw.surfaces() * np.exp(1j * ago * start.yaw_rad) + ago * complex(*start[:2])
    beams = deskewed(raw, Skew(0.1, start))
    beam, _ = beams.nearest(np.angle(points))
    assert beams.hit[beam].all()
    assert (beams.clear_m[beam] <= np.abs(points) + 1e-9).all()
