import numpy as np
import pytest

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.maps import save_map
from bci_wheelchair_control.navigation.places import save_places
from support import floors
from support.buildings import write_building

pytestmark = pytest.mark.slow

LABELS = ["--labels", "13Hz=left,17Hz=right,21Hz=forward,rest=rest"]


@pytest.fixture(scope="module")
def person(shared_data, tmp_path_factory):
    from bci_wheelchair_bringup.cli.main import main

    seen, unseen = (shared_data / f"ssvep/subject06_session{day}.edf" for day in (1, 2))
    model = tmp_path_factory.mktemp("simulate") / "m.model"
    assert (
        main(
            [
                "train",
                "ssvep",
                str(seen),
                *LABELS,
                "--frequencies",
                "left=13,right=17,forward=21",
                "-o",
                str(model),
            ]
        )
        == 0
    )
    return seen, unseen, model


def test_real_eeg_crosses_a_map_and_stands_at_the_goal_as_the_trace_shows(person, cli, tmp_path):
    _, unseen, model = person
    files = write_building(tmp_path, "doorway", hall=Pose(3, 2.8), study=Pose(7, 2.8))
    trip = ["--map", files["map"], "--places", files["places"], "--from", "hall", "--to", "study"]
    outputs = ["--json", "--picture", tmp_path / "paths.png", "--trace", tmp_path / "trace.csv"]
    result = cli("simulate", unseen, "--model", model, *LABELS, *trip, *outputs, "--runs", 1).json()
    assert (result["reached_fraction"], result["collisions"]) == (1, 0)
    assert result["joystick_seconds"] < result["median_seconds"]
    assert (tmp_path / "paths.png").stat().st_size
    trace = np.genfromtxt(tmp_path / "trace.csv", delimiter=",", names=True)
    assert trace[0].tolist() == pytest.approx((1, 0, 3, 2.8, 0))
    assert trace["time_s"][-1] == pytest.approx(result["median_seconds"] + 2)
    places = trace["x_m"] + 1j * trace["y_m"]
    assert abs(places[-1] - (7 + 2.8j)) <= 0.8
    assert abs(places[-1] - places[-21]) < 0.01


def test_a_chair_that_is_not_told_its_start_arrives_in_a_world_that_differs(person, cli, tmp_path):
    _, unseen, model = person
    save_map(tmp_path / "map.yaml", floors.flat((4.0, 1.5, 4.05, 1.55), floors.FAR_DOOR))
    save_map(tmp_path / "world.yaml", floors.flat((2.0, 0.1, 2.6, 0.6)))
    save_places(tmp_path / "places.yaml", floors.PLACES)
    files = [f"--{name}={tmp_path / name}.yaml" for name in ("map", "world", "places")]
    trip = ["--mode", "places", "--from", "bed", "--to", "sofa", "--unknown-start", "--runs", 1]
    outputs = ["--json", "--picture", tmp_path / "paths.png"]
    result = cli("simulate", unseen, "--model", model, *LABELS, *files, *trip, *outputs).json()
    assert (result["reached_fraction"], result["collisions"]) == (1, 0)


def test_a_seed_gives_the_same_run_again(person, cli, tmp_path):
    _, unseen, model = person
    flags = ["--no-assist", "--time-limit", 8, "--json", "--picture", tmp_path / "paths.png"]
    arguments = ["simulate", unseen, "--model", model, *LABELS, *flags]
    both = cli(*arguments, "--runs", 2, "--seed", 4).json()["runs"]
    assert cli(*arguments, "--runs", 1, "--seed", 5).json()["runs"] == both[1:] != both[:1]


def test_a_rider_whose_eeg_never_says_forward_goes_nowhere(person, cli, tmp_path):
    _, unseen, model = person
    swapped = ["--labels", "13Hz=forward,rest=rest"]
    result = cli(
        "simulate",
        unseen,
        "--model",
        model,
        *swapped,
        "--no-assist",
        "--runs",
        1,
        "--time-limit",
        20,
        "--json",
        "--picture",
        tmp_path / "p.png",
    ).json()
    assert (result["reached_fraction"], result["median_seconds"]) == (0, 20)
    assert result["median_path_m"] < 0.5


def test_a_recording_that_the_model_was_trained_on_is_refused(person, cli):
    seen, _, model = person
    assert "trained on" in cli("simulate", seen, "--model", model, *LABELS).refusal()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--runs", "0"], "--runs"),
        (["--course", "moon"], "moon"),
        (["--picture", "notes.txt"], ".png"),
        (["--labels", "13Hz=left"], "rest"),
        (["--trace", "notes.txt"], ".csv"),
        (["--map", "home.yaml"], "--from and --to"),
        (["--mode", "places"], "needs --map"),
    ],
)
def test_bad_input_is_refused(flags, words, person, cli):
    _, unseen, model = person
    assert words in cli("simulate", unseen, "--model", model, *LABELS, *flags).refusal()
