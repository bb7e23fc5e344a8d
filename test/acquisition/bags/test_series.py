"""A folder of drives, and its cap."""

import os

import pytest

from bci_wheelchair_acquisition.bags import series
from bci_wheelchair_acquisition.bags.writer import BagWriter
from bci_wheelchair_bringup.config import Config
from bci_wheelchair_bringup.plan import plan
from bci_wheelchair_interfaces.errors import InputError


def write(folder, *, capped=True, size=100_000):
    writer = BagWriter(folder)
    writer.write("/x", "std_msgs/msg/String", 1, os.urandom(size))
    writer.flush(0)
    if capped:
        series.make_room(folder, 1e9)
    return writer


def recorder(**values):
    config = Config(["sim"])
    for name, value in {"source": "synthetic", "decoders": ["blink"], **values}.items():
        config.set(name, value)
    return next(node for node in plan(config) if node.name == "recorder").parameters


def test_only_the_oldest_of_its_own_finished_and_untouched_bags_are_dropped(tmp_path):
    running = write(tmp_path / "running")
    write(tmp_path / "uncapped", capped=False).close()
    for name in ("renamed", "annotated", "z oldest", "a older", "newer", "current"):
        write(tmp_path / name).close()
    (tmp_path / "renamed").rename(tmp_path / "the good one")
    (tmp_path / "annotated/notes.txt").write_text("keep")
    assert series.make_room(tmp_path / "current", 350_000)
    kept = {"running", "uncapped", "the good one", "annotated", "current"}
    assert {path.name for path in tmp_path.iterdir()} == kept | {"newer"}
    assert not series.make_room(tmp_path / "current", 1)
    assert {path.name for path in tmp_path.iterdir()} == kept
    running.close()


def test_a_folder_of_bags_gets_another_and_a_bag_is_never_written_into(tmp_path):
    first = recorder(
        **{"recorder.directory": str(tmp_path), "auto_name": True, "recorder.rider": "../P 3"}
    )
    assert first["directory"].endswith("_P-3")
    write(tmp_path / first["directory"]).close()
    second = recorder(**{"recorder.directory": str(tmp_path), "recorder.rider": "../P 3"})
    assert tmp_path.joinpath(second["directory"]).parent == tmp_path
    assert second["directory"] != first["directory"]
    for auto_name in (True, False):
        with pytest.raises(InputError, match=r"is a bag|exists already"):
            recorder(**{"recorder.directory": first["directory"], "auto_name": auto_name})


def test_the_stored_config_has_the_defaults_too_and_no_secret(tmp_path):
    stored = recorder(**{"recorder.directory": str(tmp_path), "screen.token": "s" * 20})[
        "config_json"
    ]
    assert '"safety.max_speed_m_s": 0.6' in stored
    assert "sssss" not in stored
