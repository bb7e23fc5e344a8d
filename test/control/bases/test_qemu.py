"""The ARM build of the firmware on an emulated STM32F405, behind the real base node."""

import json
import subprocess
import sys

import pytest

from bci_wheelchair_control.bases.stm32.protocol import RANGE_CLEAR, Lock
from bci_wheelchair_control.geometry import Velocity
from support.cable import Cable
from support.firmware import QemuFirmware

pytestmark = pytest.mark.graph
COUNTS_PER_TURN = 16384


@pytest.fixture
def cable(tmp_path):
    with QemuFirmware() as firmware, Cable(firmware, tmp_path) as cable, cable.live():
        yield cable


def test_the_wheels_follow_cmd_vel_and_stop_within_250_ms_of_a_killed_node(probe, cable):
    from support.base_node import DrivenBase

    states = cable.device.states
    parameters = {"base": "stm32", "geometry": "wheelchair", "stm32.port": cable.port}
    with DrivenBase(probe, parameters) as base:
        base.wait_until_ready()
        base.wanted = Velocity(0.4, -0.3)
        probe.wait_for(lambda: base.velocity == pytest.approx(base.wanted, rel=0.03), "the speed")
        assert states[-1].ranges_mm == (RANGE_CLEAR,) * 3
        probe.wait_for(lambda: all(states[-1].duty) and states[-1].command_age_ms < 50, "drive")
        at_kill = len(states) - 1
        base.process.kill()
        probe.wait_for(lambda: states[-1].command_age_ms > 600, "the board's clock")

    # The last command left before the kill, so its age bounds the time since the kill.
    last_driven = max(index for index, state in enumerate(states) if any(state.duty))
    assert last_driven >= at_kill
    assert states[last_driven + 1].command_age_ms <= 250
    assert states[-1].lock == Lock.TIMEOUT


def test_the_demos_rider_turns_the_wheels_when_synthetic_eeg_is_allowed(probe, cable, tmp_path):
    demo = ["demo", "--headless", "--json", "--picture", str(tmp_path / "path.png")]
    demo += ["--base", "stm32", "--geometry", "wheelchair", "--set", f"stm32.port={cable.port}"]
    states = cable.device.states
    command = [sys.executable, "-m", "bci_wheelchair_bringup", *demo, "--allow-synthetic-eeg"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            probe.wait_for(
                lambda: states and all(COUNTS_PER_TURN < n < 2**31 for n in states[-1].counts),
                "a whole turn forward of both wheels",
                timeout_s=120,
            )
        finally:
            process.terminate()
        summary = json.loads(process.stdout.read())
    assert summary["commands"] >= 1
    assert summary["distance_m"] > 0.5
    probe.wait_for(lambda: not any(states[-1].duty), "the wheels to rest")
