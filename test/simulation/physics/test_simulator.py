"""What the physics engine adds to the built-in simulator."""

import pytest

from bci_wheelchair_control.geometry import Pose, Wheels, load_geometry
from bci_wheelchair_simulation.accidents import Accident
from bci_wheelchair_simulation.base import SimulatedBase
from bci_wheelchair_simulation.settings import PhysicsSettings, SimulatorSettings
from support.approaches import write_course
from support.buildings import write_building

CHAIR = load_geometry("wheelchair_lidar")
RADIUS_M = CHAIR.body.wheel_radius_m


def simulator(**settings):
    settings = SimulatorSettings(engine="mujoco", wheel_mismatch=0, motor_lag_s=0, **settings)
    return SimulatedBase(settings, CHAIR).simulator


def test_on_ice_the_wheels_spin_and_odometry_runs_ahead_of_the_chair():
    chair = simulator(physics=PhysicsSettings(floor_friction=0.05))
    chair.advance(Wheels(4, 4), 1.5)
    assert 0.05 < chair.distance_m < 0.7 * chair.wheel_angles_rad().left * RADIUS_M


def test_a_heavier_rider_makes_a_heavier_chair():
    light, heavy = (simulator(physics=PhysicsSettings(rider_kg=kg)) for kg in (40, 140))
    assert heavy._model.body_mass.sum() - light._model.body_mass.sum() == pytest.approx(100, abs=1)


@pytest.mark.parametrize("world", ["course", "map"])
def test_a_wall_stops_the_chair_where_its_scanner_saw_it_and_counts_once(world, tmp_path):
    course = tmp_path / "box.yaml"
    walls = [[[-2, -2], [2, -2], [2, 2], [-2, 2], [-2, -2]]]
    course.write_text(f"{{walls: {walls}, start: [0, 0, 0], route: [[1, 1]]}}")
    where = {"course": str(course)}
    if world == "map":
        where = write_building(tmp_path, course, middle=Pose())
    chair = simulator(**where, range_noise=0, dropped_readings=0)
    ahead_m = chair.scan().ranges_m[180]
    chair.advance(Wheels(2, 2), 6)
    assert chair.pose == pytest.approx((ahead_m - CHAIR.body.front_m, 0, 0), abs=0.02)
    assert chair.collisions == 1


def test_the_engine_drops_a_chair_that_drives_over_an_edge(tmp_path):
    chair = simulator(
        course=write_course(tmp_path, levels=[{"area": [1, -1, 3, 1], "height_m": -0.2}])
    )
    chair.advance(Wheels(2, 2), 1)
    assert not chair.collisions
    chair.advance(Wheels(2, 2), 2)
    assert Accident.FALL in chair.accidents
