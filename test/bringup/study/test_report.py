"""The measures of a drive, against what the simulator knows to be true."""

import csv
import math
import shutil

import numpy as np
import pytest

from bci_wheelchair_bringup.study.summary import summarise
from bci_wheelchair_bringup.study.track import Track
from bci_wheelchair_control.core.plane import gaps_m, to_local
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.maps import FREE
from bci_wheelchair_interfaces.commands import Command, Intent
from support.drive_bags import BagOfMessages
from support.floors import flat

pytestmark = pytest.mark.slow


def drive_of(cli, *arguments):
    return cli("report", *arguments, "--json").json()["drives"][0]


def test_a_trips_times_and_lengths_are_the_true_ones(ride, cli):
    drive, truth = drive_of(cli, ride.folder), np.array(ride.true_rows)
    trip, during = (
        drive["trips"][0],
        (truth[:, 0] >= ride.began_s) & (truth[:, 0] <= ride.arrived_s),
    )
    assert (trip["place"], trip["status"], trip["intended_place"]) == ("sofa", "succeeded", "sofa")
    assert trip["choosing_s"] == pytest.approx(ride.began_s - ride.marked_s, abs=0.1)
    assert trip["driving_s"] == pytest.approx(ride.arrived_s - ride.began_s, abs=0.1)
    assert trip["distance_m"] == pytest.approx(np.ptp(truth[during, 4]), rel=0.03)
    assert drive["distance_m"] == pytest.approx(truth[-1, 4], rel=0.03)
    assert trip["shortest_m"] == pytest.approx(5.5, abs=0.1)  # a straight line through the door
    assert drive["parked_s"] == pytest.approx(5.0, abs=0.1)
    floor = flat()
    walls = floor.centres(*np.nonzero(floor.cells != FREE))
    gaps = [
        gaps_m(ride.geometry.body, to_local(walls, Pose(*row))).min() for row in truth[during, 1:4]
    ]
    assert trip["closest_m"] == pytest.approx(min(gaps) - floor.resolution_m / 2, abs=0.025)


def test_each_command_and_stop_has_its_reason_and_the_time_on_the_wall(ride, cli):
    drive = drive_of(cli, ride.folder)
    first, second = drive["trips"]
    assert (drive["commands"][-1]["accepted"], drive["commands"][-1]["reason"]) == (
        False,
        "on_a_trip",
    )
    assert first["commands_taken"] == first["commands_given"] - 1 >= 2
    assert (first["commands_refused"], first["marked_false_commands"], first["stops"]) == (1, 1, 0)
    assert [(s["reason"], s["forced"]) for s in drive["stops"]] == [
        ("arrived", False),
        ("emergency_stop", True),
    ]
    assert drive["stops"][1]["clock"] == f"2026-03-14T15:10:{int(ride.stopped_s + 0.05):02}+01:00"
    assert (second["choosing_s"], second["forced_stops"], second["path_ratio"]) == (None, 1, None)
    assert drive["cues"] is None


def test_jerk_is_that_of_a_known_motion():
    track = Track()
    for time_s in np.arange(0, 40, 0.04):
        track.on_odometry(Pose(0.0, 0.5 * math.sin(time_s), math.pi / 2), time_s)
    assert track.rms_jerk_m_s3([(2, 2 + 10 * math.pi)]) == pytest.approx(
        0.5 / math.sqrt(2), rel=0.04
    )


def test_cues_are_scored_and_marked_trials_become_trips(tmp_path, cli):
    bag = BagOfMessages(tmp_path / "bag")
    for number, (cue, given) in enumerate(
        [("L", "left"), ("right", "right"), ("L", "right"), ("right", None), ("rest", "left")]
    ):
        bag.cue(10 * number, 6, cue)
        bag.intent(10 * number + 3, Intent(given and Command(given)))
    for time_s, text in [
        (44, "start door"),
        (44.2, "start door"),
        (50, "goal"),
        (51, "what?"),
        (52, "start"),
        (60, "start"),
    ]:
        bag.text("marks", time_s, text)
    bag.intent(70, Intent())
    bag.writer.close()
    drive = drive_of(cli, tmp_path / "bag", "--labels", "L=left")
    assert [drive["cues"][key] for key in ("hit", "wrong", "false_per_min")] == [0.5, 0.25, 10.0]
    assert drive["cues"]["itr_bits_per_min"] == pytest.approx(3 * 0.0817 / 0.4, rel=0.01)
    assert [(t["place"], t["status"], round(t["driving_s"], 1)) for t in drive["trips"]] == [
        ("door", "succeeded", 5.8),
        ("", "aborted", 8.0),
        ("", "unfinished", 10.0),
    ]


def test_the_person_is_the_unit_however_many_trips_each_made():
    def trips(rider, condition, *times_s):
        blank = dict.fromkeys(
            (
                "choosing_s",
                "path_ratio",
                "commands_given",
                "forced_stops",
                "closest_m",
                "rms_jerk_m_s3",
            )
        )
        return [
            {**blank, "rider": rider, "condition": condition, "success": 1, "driving_s": s}
            for s in times_s
        ]

    rows = trips("a", "x", *[10.0] * 20) + trips("b", "x", 20.0) + trips("c", "x", 30.0)
    found = summarise(rows + trips("a", "y", 12.0) + trips("b", "y", 24.0))
    condition, difference = (
        next(r for r in found[k] if r["measure"] == "driving_s")
        for k in ("conditions", "differences")
    )
    assert (condition["n"], condition["mean"], condition["high"]) == (
        3,
        20,
        pytest.approx(44.84, abs=0.01),
    )
    assert (difference["condition"], difference["n"], difference["mean"]) == ("y minus x", 2, 3)


def test_a_folder_of_bags_gives_a_row_for_each_trip_in_which_names_stay_text(ride, cli, tmp_path):
    for name in "ab":
        shutil.copytree(ride.folder, tmp_path / "study" / name)
    (tmp_path / "study/empty").mkdir()
    (tmp_path / "study/empty/x.mcap").write_bytes(b"")
    outputs = [
        "--table",
        tmp_path / "t.csv",
        "--summary",
        tmp_path / "s.csv",
        "--figures",
        tmp_path / "f",
    ]
    result = cli("report", tmp_path / "study", tmp_path / "study/a", *outputs)
    assert (result.status, "Left out" in result.err) == (0, True)
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["bag"], row["success"]) for row in rows] == [
        ("a", "1"),
        ("a", "0"),
        ("b", "1"),
        ("b", "0"),
    ]
    assert (rows[1]["place"], rows[1]["condition"]) == (f"'{ride.odd_place}", "'=1+1;'@x")
    assert "'=1+1" in (tmp_path / "s.csv").read_text()
    assert (tmp_path / "f/summary.pdf").read_bytes().startswith(b"%PDF")
    assert ">sofa<" in (tmp_path / "f/path_1_a.svg").read_text()


@pytest.mark.parametrize("seed", range(6))
def test_a_damaged_bag_is_reported_up_to_the_damage(ride, cli, tmp_path, seed):
    content = bytearray(next(ride.folder.glob("*.mcap")).read_bytes())
    at = int(len(content) * np.random.default_rng(seed).uniform(0.3, 0.7))
    content[at:] = b"" if seed % 2 else bytes(len(content) - at)
    (tmp_path / "cut.mcap").write_bytes(content)
    drive = drive_of(cli, tmp_path / "cut.mcap", "-o", tmp_path / "r.html")
    assert drive["damage"]
    assert 0 < drive["distance_m"] < ride.true_rows[-1][4]
    assert drive["trips"][0]["place"] == "sofa"


@pytest.mark.parametrize(("release", "trips"), [("37f51c9", []), ("1267719", ["succeeded"])])
def test_a_released_bag_is_read_and_says_what_it_lacks(shared_data, cli, release, trips):
    bag = shared_data.parent / "releases" / release / "bag"
    if not bag.exists():
        pytest.skip("the released files are not here")
    drive = drive_of(cli, bag, "--geometry", "wheelchair_lidar")
    assert [trip["status"] for trip in drive["trips"]] == trips
    assert drive["distance_m"] > 5
    assert drive["stops"]
    assert 0 < drive["closest_m"] < 1
    assert drive["commands_taken"] is None
    assert "settings and models" in drive["lacks"][0]


def test_what_is_no_bag_or_no_page_is_refused_in_one_line(cli, tmp_path):
    (tmp_path / "notes.txt").write_text("my notes")
    for arguments in (
        [tmp_path / "notes.txt"],
        [tmp_path],
        [tmp_path / "none"],
        [tmp_path, "-o", tmp_path / "notes.txt"],
    ):
        result = cli("report", *arguments)
        assert (result.status, len(result.err.splitlines())) == (2, 1)
    assert (tmp_path / "notes.txt").read_text() == "my notes"
