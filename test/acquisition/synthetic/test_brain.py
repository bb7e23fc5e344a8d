import numpy as np
import pytest
from scipy.signal import welch

from bci_wheelchair_acquisition.quality import check_quality
from bci_wheelchair_acquisition.synthetic.brain import SyntheticBrain, record
from bci_wheelchair_acquisition.synthetic.eyes import GESTURES_S
from bci_wheelchair_acquisition.synthetic.settings import SyntheticSettings
from bci_wheelchair_bringup.offline import decode_commands
from bci_wheelchair_decoding.blink import GESTURES
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_interfaces.recording import Event


def power(channel, low_hz, high_hz, cue="rest", **settings):
    recording = record(SyntheticSettings(**settings), [Event(0, 0, cue)], 60)
    hz, density = welch(
        recording.samples_uv[:, recording.channels.index(channel)], 250, nperseg=1000
    )
    return density[(hz >= low_hz) & (hz <= high_hz)].mean()


def test_the_background_falls_with_frequency_under_alpha_and_hum():
    assert power("Oz", 2, 4) > 4 * power("Oz", 28, 32)
    assert power("Oz", 9.5, 10.5) > 2 * power("Oz", 7, 8)
    assert power("Oz", 50, 50) > 10 * power("Oz", 44, 46)


def test_the_ssvep_stands_out_of_the_background_at_the_back_of_the_head_only():
    assert 2 < power("Oz", 13, 13, "left") / power("Oz", 13, 13) < 40
    assert power("F3", 13, 13, "left") == pytest.approx(power("F3", 13, 13), rel=0.1)


def test_imagining_the_left_hand_quiets_the_right_hemisphere():
    left, right = (power("C4", 10, 12, cue, paradigm="motor-imagery") for cue in ("left", "right"))
    assert left < 0.6 * right


def test_a_tired_rider_has_more_theta():
    assert power("F3", 4, 7, tires_after_s=1, tiring_s=1) > 3 * power("F3", 4, 7)


def test_the_stream_does_not_depend_on_how_it_is_asked_for():
    whole, pieces = SyntheticBrain(SyntheticSettings()), SyntheticBrain(SyntheticSettings())
    for brain in (whole, pieces):
        brain.attend(Event(1, 2, "left"))
    joined = np.concatenate([pieces.generate(7) for _ in range(300)])
    assert joined == pytest.approx(whole.generate(2100), abs=0.1)


def test_the_riders_gestures_are_those_that_the_decoder_knows_and_the_signal_is_clean():
    assert all(
        GESTURES_S[command] == gesture.blink_times_s for command, gesture in GESTURES.items()
    )
    recording = record(SyntheticSettings(), [Event(20, 0, "forward"), Event(40, 0, "stop")], 60)
    assert not check_quality(recording).faults.any()
    assert [command for _, command in decode_commands(recording, decoders=["blink"])] == [
        Command.FORWARD,
        Command.STOP,
    ]
