import subprocess
import sys

import pytest

from bci_wheelchair_bringup.cli.main import COMMANDS

WATCHED = ("scipy", "sklearn", "mne", "matplotlib", "rclpy", "torch", "aiohttp")


def test_every_command_has_help_with_examples_and_loads_no_heavy_library_for_it():
    program = (
        "import contextlib, sys\n"
        "from bci_wheelchair_bringup.cli.main import COMMANDS, main\n"
        "for command in COMMANDS:\n"
        "    with contextlib.suppress(SystemExit): main([command, '--help'])\n"
        f"sys.exit(' '.join(name for name in {WATCHED} if name in sys.modules) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("examples:") == len(COMMANDS)


@pytest.mark.parametrize(
    "arguments", [[], ["fly"], ["info"], ["train", "ssvep", "x", "--labels", "oops", "-o", "m"]]
)
def test_a_wrong_command_line_gets_one_line_and_status_2(arguments, cli):
    assert "--help" in cli(*arguments).refusal()


@pytest.mark.parametrize("command", ["demo", "drive"])
def test_without_ros_the_graph_commands_say_what_to_install(command, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    assert "pip install '.[ros]'" in cli(command).refusal()
