"""Whole calibrations of the synthetic rider, on a clock of the test's own."""

import random
import shlex
import time
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_wheelchair_acquisition.quality import QualityMonitor
from bci_wheelchair_acquisition.quality.settings import QualitySettings
from bci_wheelchair_acquisition.recordings import read_recording
from bci_wheelchair_acquisition.sources.synthetic import SyntheticSource
from bci_wheelchair_acquisition.synthetic.settings import SyntheticSettings
from bci_wheelchair_bringup.calibration import PARADIGMS
from bci_wheelchair_bringup.calibration.check import Check
from bci_wheelchair_bringup.calibration.study import Study
from bci_wheelchair_decoding.model import Model, Validation
from bci_wheelchair_decoding.model_file import load_model, save_model
from bci_wheelchair_decoding.pipeline import Pipeline
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.status import Level, Status
from bci_wheelchair_screen.calibration import verdict
from bci_wheelchair_screen.calibration.practice import Practice
from bci_wheelchair_screen.calibration.protocol import USUAL, make_protocol
from bci_wheelchair_screen.calibration.session import Session
from bci_wheelchair_screen.calibration.stimulus import Stimulus
from bci_wheelchair_screen.targets import led_frequencies_hz

pytestmark = pytest.mark.slow

CYTON = ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2")
MINDWAVE = ("Fp1", "attention")
SHORT_SSVEP = make_protocol("ssvep", trials=3, trial_s=3, pause_s=1)


class Rig:
    """A synthetic rider in a headset, before a session."""

    def __init__(self, folder, protocol, *, stimulus="", unattended=False, study=None, **rider):
        paradigm = protocol.paradigm.replace("fatigue", "ssvep")
        frequencies_hz = led_frequencies_hz(protocol.targets)
        rider = {"channels": CYTON, "response": 3, **rider}
        settings = SyntheticSettings(paradigm=paradigm, frequencies_hz=frequencies_hz, **rider)
        self._source, self._monitor = SyntheticSource(settings), QualityMonitor(QualitySettings())
        self.pipeline = None
        self.study = study or Study(protocol, folder, folder / "me.model", seed=0)
        self.session = Session(
            self.study, Stimulus(stimulus), unattended=unattended, practises=True
        )
        self.session.rig = self
        self.now_s = 1000.0
        self.cues, self.practices = [], []
        self.plugged, self.flat = True, None
        self.screen = None
        self.backlog, self.lag_ticks, self._ticks = [], 0, 0

    def announce(self, cue):
        self.cues.append(cue)
        self._source.on_cue(cue)

    def start_practice(self, model, decoders):
        self.practices.append((model, decoders))

    def start_decoder(self, model, decoders):
        self.pipeline = Pipeline([load_model(model)], decoders)

    def tick(self):
        if self.session.stage == "training":
            time.sleep(0.05)
        else:
            self.now_s += 0.2
            self._ticks += 1
            for chunk in self._source.read(self.now_s).chunks * self.plugged:
                if self.flat is not None:
                    chunk.samples_uv[:, self.flat] = 0
                self.backlog.append((self._monitor.check(chunk), self.now_s))
                for intent in self.pipeline.push(self.backlog[-1][0]) if self.pipeline else ():
                    self.session.menu_practice.on_intent(intent, self.now_s)
                if len(self.backlog) > self.lag_ticks or self._ticks % 2:
                    self.session.on_eeg(*self.backlog.pop(0), self.now_s)
        if self.screen:
            self.session.on_status("screen", Status(Level.OK, "", self.screen), self.now_s)
        return self.session.tick(self.now_s)

    def until(self, condition):
        for _ in range(4000):
            if condition(step := self.tick()):
                return step
        raise AssertionError(step)

    def choose(self, name):
        self.until(lambda step: name in step.choices)
        self.session.choose(name)

    def verdict(self):
        return self.until(lambda step: step.verdict)


@given(st.sampled_from(PARADIGMS), st.integers(3, 30), st.integers())
def test_cues_are_balanced_at_every_point_with_rest_among_them(paradigm, trials, seed):
    protocol = make_protocol(paradigm, trials=trials)
    order = protocol.order(random.Random(seed))
    assert Counter(order) == dict.fromkeys({"rest", *protocol.classes}, trials)
    for end in range(len(order)):
        counts = [order[:end].count(name) for name in protocol.classes]
        assert max(counts) - min(counts) <= 1


def test_the_order_is_random():
    assert len({tuple(USUAL["ssvep"].order(random.Random(seed))) for seed in range(5)}) == 5


@pytest.mark.parametrize(
    ("protocol", "channels", "helpers"),
    [
        (SHORT_SSVEP, CYTON, ("blink",)),
        (make_protocol("motor-imagery", trials=8, pause_s=2), CYTON, ("blink",)),
        (make_protocol("blink", trials=4, trial_s=3), MINDWAVE, ()),
        (make_protocol("attention", trials=5, trial_s=10), MINDWAVE, ()),
    ],
    ids=lambda value: getattr(value, "paradigm", ""),
)
def test_each_paradigm_ends_in_a_validated_model_and_practice(
    tmp_path, protocol, channels, helpers
):
    rig = Rig(tmp_path, protocol, channels=channels)
    rig.choose("start")
    step = rig.verdict()
    model = load_model(tmp_path / "me.model")
    assert model.validation.passed, step.text
    assert (model.paradigm, model.synthetic) == (protocol.paradigm, True)
    assert step.figures
    assert "synthetic" in step.detail
    assert "This model is fit to" in rig.study.report.read_text()
    rig.choose("practice")
    assert rig.practices == [(tmp_path / "me.model", helpers)]
    rig.choose("finish")
    assert rig.tick().stage == "done"


def test_the_fatigue_baseline_is_trained_and_has_no_practice(tmp_path):
    rig = Rig(tmp_path, USUAL["fatigue"])
    rig.choose("start")
    step = rig.verdict()
    assert step.verdict == "ready", step.text
    assert list(step.choices) == ["finish", "more"]
    assert load_model(tmp_path / "me.model").paradigm == "fatigue"


def test_no_cue_comes_before_eeg_flows_and_a_flat_electrode_is_named(tmp_path):
    rig = Rig(tmp_path, SHORT_SSVEP, unattended=True)
    rig.plugged = False
    step = rig.until(lambda _: rig.now_s > 1010)
    assert ("No EEG" in step.text, step.choices) == (True, {})
    rig.plugged, rig.flat = True, CYTON.index("O1")
    assert "O1 is flat" in rig.until(lambda step: "start_anyway" in step.choices).text
    with pytest.raises(InputError, match=r"gave up.*O1 is flat"):
        rig.verdict()
    assert rig.cues == []


@pytest.mark.parametrize(
    ("paradigm", "channels", "words"),
    [
        ("ssvep", MINDWAVE, "back of the head"),
        ("motor-imagery", MINDWAVE, "motor cortex"),
        ("attention", CYTON, "no attention value"),
        ("blink", ("O1", "O2"), "forehead"),
    ],
)
def test_a_headset_that_cannot_serve_is_refused_before_any_trial(
    tmp_path, paradigm, channels, words
):
    with pytest.raises(InputError, match=words):
        Rig(tmp_path, USUAL[paradigm], channels=channels).choose("start")


def test_a_trial_cut_short_by_a_pause_or_a_lost_headset_is_given_again(tmp_path):
    rig = Rig(tmp_path, SHORT_SSVEP)
    rig.choose("start")
    rig.until(lambda step: step.cue and step.progress > 0.2)
    rig.choose("pause")
    rig.until(lambda _, until_s=rig.now_s + 120: rig.now_s > until_s)
    rig.choose("resume")
    rig.until(lambda step: step.cue and step.progress > 0.5)
    rig.plugged = False
    rig.until(lambda step: "No EEG" in step.text)
    rig.plugged = True
    assert "100% of 9" in rig.verdict().text
    names = Counter(event.name for event in read_recording(tmp_path / "run1").events)
    assert names == dict.fromkeys(SHORT_SSVEP.classes, 3)
    assert sum(bool(cue.duration_s) for cue in rig.cues) == 12 + 2


def test_a_run_is_not_over_until_late_eeg_has_caught_up(tmp_path):
    rig = Rig(tmp_path, SHORT_SSVEP)
    rig.choose("start")
    rig.lag_ticks = 30
    rig.until(lambda step: step.stage == "training")
    recording = read_recording(tmp_path / "run1")
    assert len(recording.events) == 12
    assert recording.events[-1].onset_s + 3 < recording.duration_s
    rig.verdict()


def test_a_pause_keeps_the_late_eeg_of_finished_trials_and_none_from_the_pause(tmp_path):
    rig = Rig(tmp_path, SHORT_SSVEP)
    rig.choose("start")
    rig.lag_ticks = 30
    rig.until(lambda step: step.detail.startswith("Trial 5 "))
    rig.choose("pause")
    paused_s = rig.now_s
    rig.until(lambda _: rig.now_s > paused_s + 20)
    rig.session.close()
    recording = read_recording(tmp_path / "run1")
    assert len(recording.events) == 4
    assert recording.duration_s - recording.events[-1].onset_s == pytest.approx(3.25, abs=0.3)


def test_after_an_interruption_the_printed_command_trains_on_what_there_is(tmp_path, cli):
    folder = tmp_path / "Anna's day"
    rig = Rig(folder, make_protocol("ssvep", trial_s=3, pause_s=1))
    rig.choose("start")
    rig.until(lambda step: step.detail.startswith("Trial 14 "))
    assert len(read_recording(folder / "run1").events) == 13  # while it is still being written
    rig.session.close()
    command = shlex.split(rig.study.how_to_go_on().splitlines()[1])
    assert cli(*command[1:], "--json").json()["validation"]["trials"] == 13


def test_too_few_trials_ask_for_more_and_both_runs_are_then_used(tmp_path):
    rig = Rig(tmp_path, SHORT_SSVEP)
    rig.choose("start")
    rig.until(lambda step: step.detail.startswith("Trial 5 "))
    rig.choose("pause")
    rig.choose("train")
    step = rig.verdict()
    assert (step.title, list(step.choices)) == ("Record more", ["more", "finish"])
    rig.choose("more")
    rig.choose("start")
    rig.verdict()
    assert load_model(tmp_path / "me.model").validation.scores["trials"] == 4 + 12

    another_day = Study(SHORT_SSVEP, tmp_path, tmp_path / "other.model")
    another_day.add_earlier([tmp_path / "run2"])
    assert another_day.new_bag() == tmp_path / "run3"
    assert another_day.train().model.validation.scores["trials"] == 12
    with pytest.raises(InputError, match="given twice"):
        another_day.add_earlier([tmp_path / "run2"])


def test_a_failed_model_does_not_replace_an_earlier_one(tmp_path):
    (tmp_path / "me.model").write_text("yesterday's")
    two_lights = make_protocol("ssvep", frequencies_hz={"left": 13, "right": 17}, trials=3)
    rig = Rig(tmp_path, two_lights, unattended=True)  # six trials cannot beat chance
    assert rig.verdict().verdict == "record_more"
    assert rig.tick().stage == "done"
    assert (tmp_path / "me.model").read_text() == "yesterday's"
    assert not load_model(rig.session.trained.path).validation.passed


def test_lights_need_consent_and_trials_need_them_in_view(tmp_path):
    rig = Rig(tmp_path, SHORT_SSVEP, stimulus="screen", unattended=True)
    rig.screen = {
        "targets_in_view": "false",
        "refresh_hz": "60",
        "frames": "90",
        "dropped_frames": "10",
    }
    step = rig.until(lambda _: rig.now_s > 1010)
    assert (step.needs_consent, step.lit, step.choices) == (True, False, {})
    rig.session.choose("consent")
    assert not rig.until(lambda step: "to the front" in step.text).lit
    assert rig.cues == []
    rig.screen["targets_in_view"] = "true"
    assert rig.until(lambda step: step.cue).lit
    rig.session.choose("withdraw")
    step = rig.tick()
    assert (step.title, step.lit, step.needs_consent) == ("Paused", False, True)
    assert "dropped 10% of its frames" in rig.session.stimulus.warning()
    rig.session.close()


@pytest.mark.parametrize(
    ("fit_for", "p_value", "trials", "code", "title"),
    [
        (("steering", "places"), 0.0, 20, "ready", "Ready"),
        (("places",), 0.0, 40, "record_more", "Ready for places"),
        (("places",), 0.0, 80, "try_another_paradigm", "Ready for places"),
        ((), 0.5, 20, "record_more", "Record more"),
        ((), 0.5, 40, "try_another_paradigm", "Try another paradigm"),
        ((), 0.03, 40, "record_more", "Record more"),
    ],
)
def test_the_verdict_weighs_the_fitness_against_the_trials_spent(
    fit_for, p_value, trials, code, title
):
    validation = Validation(bool(fit_for), "so it is", {"p_value": p_value}, fit_for)
    judged = verdict.judge(Model("motor-imagery", "x", ("C3",), 250, validation), trials)
    assert (judged.code, judged.title) == (code, title)
    assert judged.reason.startswith("This model is fit")


@pytest.fixture(scope="module")
def calibrated(tmp_path_factory):
    """A rider's SSVEP model and fatigue baseline."""
    paths = []
    for protocol in (make_protocol("ssvep", trials=5, pause_s=2), USUAL["fatigue"]):
        rig = Rig(tmp_path_factory.mktemp("calibrated"), protocol)
        rig.choose("start")
        assert rig.verdict().verdict == "ready"
        paths.append(rig.study.output)
    return paths


def test_a_rider_who_is_not_fit_to_steer_is_offered_places_and_chooses_them(tmp_path, calibrated):
    model = load_model(calibrated[0])
    model = replace(model, validation=replace(model.validation, fit_for=("places",)))
    save_model(model, tmp_path / "me.model")
    rig = Rig(tmp_path, USUAL["ssvep"])
    rig.session.trained = verdict.Trained(verdict.judge(model, 12), model, tmp_path / "me.model")
    rig.session.stage = "verdict"
    step = rig.verdict()
    assert (list(step.choices), step.troubled) == (["places", "more", "finish"], False)
    rig.choose("places")
    assert rig.until(lambda step: step.cue).menu.method == "cued"
    assert "3 of 3 places were chosen rightly" in rig.until(lambda step: step.stage == "done").text


@pytest.mark.parametrize("response", [3, 0])
def test_a_minutes_check_gives_todays_verdict_and_baseline_and_loses_nothing(
    tmp_path, calibrated, response
):
    paths = [tmp_path / "me.model", tmp_path / "fatigue.model"]
    before = [source.read_bytes() for source in calibrated]
    for path, content in zip(paths, before, strict=True):
        path.write_bytes(content)
    check = replace(Check.of("ssvep", paths, tmp_path / "check", None), seed=0)
    rig = Rig(tmp_path, check.protocol, study=check, response=response, seed=5)
    rig.choose("start")
    assert rig.until(lambda step: step.cue == "rest").lit
    step = rig.verdict()
    assert 55 < read_recording(check.recordings[0]).duration_s < 70
    assert load_model(tmp_path / "me.today.model").validation.passed == bool(response)
    assert paths[0].read_bytes() == before[0]
    assert (paths[1].read_bytes() != before[1]) == bool(response), step.text
    if response:
        assert (tmp_path / "check" / "fatigue1.model").read_bytes() == before[1]
    else:
        assert step.title == "Not ready today"
    with pytest.raises(InputError, match="must not replace"):
        Check.of("ssvep", paths, tmp_path, paths[0])
    with pytest.raises(InputError, match="one motor-imagery model"):
        Check.of("motor-imagery", paths, tmp_path, None)


def test_practice_counts_the_commands_that_follow_the_hint_even_a_little_late():
    practice = Practice()
    practice.on_hint("left", 0.0)
    practice.on_command(Command.RIGHT, 1.0)
    practice.on_command(Command.LEFT, 2.0)
    practice.on_hint("rest", 3.0)
    practice.on_command(Command.LEFT, 4.0)
    practice.on_command(Command.LEFT, 9.0)
    assert practice.score == "2 of 4 commands followed the hint."
