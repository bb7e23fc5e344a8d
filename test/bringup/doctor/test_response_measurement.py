"""`doctor --measure-base`, on simulated wheels and on the reference firmware."""

import io
import json
from contextlib import closing
from types import SimpleNamespace

import pytest

from bci_wheelchair_bringup.doctor import Finding, Verdict, examination, response
from bci_wheelchair_control.bases.stm32.driver import Stm32Base, Stm32Settings
from bci_wheelchair_control.geometry import load_geometry
from bci_wheelchair_control.settings import SafetySettings
from bci_wheelchair_simulation.base import SimulatedBase
from bci_wheelchair_simulation.settings import SimulatorSettings
from support.cable import Bench, Cable
from support.firmware import HostFirmware

CHAIR = load_geometry("wheelchair")


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now_s=0.0, each_step=lambda: None)

    def sleep(duration_s):
        clock.now_s += duration_s
        clock.each_step()

    clock.sleep, clock.monotonic = sleep, lambda: clock.now_s
    monkeypatch.setattr(response, "time", clock)
    return clock


def measure(clock, declared=(), answer="yes", **wheels):
    """Return the findings by check, and how far the chair ever was from its start."""
    base = SimulatedBase(SimulatorSettings(motor_lag_s=0.0, **wheels), CHAIR)
    start, away_m = complex(*base.simulator.pose[:2]), [0.0]
    clock.each_step = lambda: away_m.append(abs(complex(*base.simulator.pose[:2]) - start))
    limits = SafetySettings(**dict(declared))
    findings = response.measure_response(base, CHAIR.body, limits, lambda *_: answer)
    return {finding.check: finding for finding in findings}, max(away_m)


@pytest.mark.parametrize(("delay_s", "dead_band_m_s"), [(0.3, 0.05), (0.6, 0.02), (0.4, 0.095)])
def test_the_settings_that_it_prints_cover_the_base_closely(clock, delay_s, dead_band_m_s):
    wheels = {"command_delay_s": delay_s, "dead_band_m_s": dead_band_m_s}
    found, away_m = measure(clock, **wheels)
    advised = [float(found[check].remedy.split()[-1]) for check in ("base delay", "dead band")]
    assert delay_s <= advised[0] <= delay_s + 0.15
    assert dead_band_m_s <= advised[1] <= dead_band_m_s + 0.01
    assert away_m < 0.5
    again, _ = measure(
        clock, zip(("base_delay_s", "dead_band_m_s"), advised, strict=True), **wheels
    )
    assert [finding.verdict for finding in again.values()] == [Verdict.OK] * 2


def test_an_obedient_base_needs_no_setting(clock):
    found, _ = measure(clock)
    assert [finding.verdict for finding in found.values()] == [Verdict.OK] * 2


def test_nothing_moves_without_a_yes(clock):
    found, away_m = measure(clock, answer="no")
    assert (found["base delay"].verdict, away_m) == (Verdict.FAIL, 0)


def test_a_dead_band_that_is_too_wide_to_make_up_for_fails(clock):
    found, _ = measure(clock, dead_band_m_s=0.15)
    assert "do not turn at 0.12 m/s" in found["base response"].detail


@pytest.mark.slow
@pytest.mark.parametrize("right_encoder", [1, -1])
def test_the_reference_firmware_is_measured_unless_it_is_miswired(clock, tmp_path, right_encoder):
    firmware = HostFirmware()
    firmware.board.encoder_gain[3] = right_encoder
    with Cable(firmware, tmp_path) as cable:
        bench = Bench(Stm32Base(Stm32Settings(port=cable.port), CHAIR), cable)
        clock.sleep, clock.monotonic = lambda s: bench.wait(round(s * 1000)), lambda: bench.now_s
        found = response.measure_response(
            bench.base, CHAIR.body, SafetySettings(), lambda *_: "yes"
        )
        verdicts = [finding.verdict for finding in found]
        with cable.live(), closing(bench.base):
            assert verdicts == ([Verdict.OK] * 2 if right_encoder > 0 else [Verdict.FAIL])


def test_the_command_prints_what_to_set(cli, clock, monkeypatch):
    monkeypatch.setattr(examination, "check_ros", lambda: Finding("ros", Verdict.SKIP, "not tried"))
    monkeypatch.setattr("sys.stdin", io.StringIO("yes\n"))
    flags = ["--base=sim", "--geometry=wheelchair", "--set=sim.dead_band_m_s=0.05"]
    result = cli("doctor", "--json", "--measure-base", *flags)
    remedies = {each["check"]: each["remedy"] for each in json.loads(result.out)["checks"]}
    assert (result.status, remedies["dead band"]) == (1, "set safety.dead_band_m_s to 0.05")
