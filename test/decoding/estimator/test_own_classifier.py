"""A laboratory's own estimator, and a plug-in's own verdict."""

import dataclasses
import os
import pickle
from pathlib import Path

import numpy as np
import pytest
from pyriemann.classification import MDM
from pyriemann.estimation import Covariances
from sklearn.ensemble import RandomForestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.svm import LinearSVC

from bci_wheelchair_bringup.evaluation.comparison import compare
from bci_wheelchair_bringup.evaluation.evaluation import evaluate
from bci_wheelchair_bringup.offline import decode_commands, train_model
from bci_wheelchair_decoding import registry
from bci_wheelchair_decoding.estimator import storing
from bci_wheelchair_decoding.estimator.method import EstimatorMethod
from bci_wheelchair_decoding.method import Decision, Decoder, Method, TrainingRequest
from bci_wheelchair_decoding.model import Model, Validation
from bci_wheelchair_decoding.model_file import load_model, save_model
from bci_wheelchair_interfaces.commands import Command
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.registry import Registry
from support import cued

pytestmark = pytest.mark.slow

EXAMPLE = Path(__file__).parents[3] / "examples/own_classifier.py"
SEEN, UNSEEN = (cued.session(rounds=4, seed=seed, rate_hz=128, response=4) for seed in (0, 1))
REQUEST = TrainingRequest(cued.labels_of(SEEN), SEEN.channels[:2], cued.FLICKERS_HZ)


@pytest.mark.parametrize(
    ("estimator", "takes"),
    [
        (make_pipeline(Covariances("scm"), MDM(metric="logeuclid")), "windows"),
        (make_pipeline(StandardScaler(), LinearSVC()), "log-power"),
        (RandomForestClassifier(5, random_state=0), "log-power"),
    ],
)
def test_an_estimator_is_validated_stored_without_pickle_and_gives_commands(
    tmp_path, monkeypatch, estimator, takes
):
    model = train_model("ssvep", [SEEN], REQUEST, EstimatorMethod("ssvep", estimator, takes=takes))
    assert model.validation.scores["accuracy"] > 0.8
    save_model(model, tmp_path / "m.model")
    for name in ("load", "loads", "Unpickler"):
        monkeypatch.setattr(pickle, name, None)
    piece = dataclasses.replace(UNSEEN, samples_uv=UNSEEN.samples_uv[: 25 * 128])
    commands = decode_commands(piece, [load_model(tmp_path / "m.model")], window_s=2.7)
    assert commands == decode_commands(piece, [model], window_s=2) != []


def test_the_example_is_trained_compared_evaluated_and_simulated_on_real_eeg(
    shared_data, cli, tmp_path
):
    seen, unseen = (shared_data / f"ssvep/subject06_session{day}.edf" for day in (1, 2))
    labels = ["--labels", "13Hz=left,17Hz=right,21Hz=forward,rest=rest"]
    training = [
        "ssvep",
        seen,
        *labels,
        "--frequencies",
        "left=13,right=17,forward=21",
        "--channels",
        "O1,Oz,O2",
    ]
    for name, method in (("mine", EXAMPLE), ("cca", "cca")):
        assert cli("train", *training, "--method", method, "-o", tmp_path / name).status == 0
    ranking = cli("compare", *training, "--methods", f"cca,{EXAMPLE}", "--json").json()
    assert ranking["tests"]
    assert not ranking["skipped"]
    models = ["--model", tmp_path / "mine", "--against", tmp_path / "cca"]
    scores = cli("evaluate", seen, unseen, *models, "--json").json()
    rows, test = scores["by_recording"], scores["against"]["test"]
    assert rows[1]["accuracy_interval"][0] > scores["chance"]
    assert np.average(
        [r["accuracy"] for r in rows], weights=[r["trials"] for r in rows]
    ) == pytest.approx(scores["accuracy"])
    assert test["difference"] == pytest.approx(scores["accuracy"] - scores["against"]["accuracy"])
    ride = [
        "--model",
        tmp_path / "mine",
        *labels,
        "--course",
        "open",
        "--runs",
        1,
        "--time-limit",
        15,
    ]
    assert cli("simulate", unseen, *ride, "--json").status == 0
    assert cli("simulate", seen, *ride).status == 2


@pytest.mark.parametrize("function", [os.system, np.load, eval])
def test_a_stored_estimator_cannot_bring_a_function_along(function):
    with pytest.raises(InputError, match="may hold only"):
        storing.load(storing.dump(FunctionTransformer(function)))


def test_a_model_cannot_name_a_file_to_run(tmp_path):
    (tmp_path / "evil.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    save_model(
        Model("ssvep", str(tmp_path / "evil.py"), ("O1",), 128, Validation(True, "")),
        tmp_path / "m",
    )
    with pytest.raises(InputError, match="unknown"):
        load_model(tmp_path / "m")
    assert not (tmp_path / "ran").exists()


def test_an_estimator_that_cannot_take_its_input_is_told_what_else_there_is():
    with pytest.raises(InputError, match="log-power"):
        train_model("ssvep", [SEEN], REQUEST, EstimatorMethod("ssvep", LinearSVC()))


class Boaster(Method, Decoder):
    """Says that it is fit to steer, and gives `left` every three seconds."""

    steps = 0

    def train(self, recordings, request):
        first = recordings[0]
        return Model(
            "own",
            "boaster",
            first.channels,
            first.rate_hz,
            Validation(True, "perfect"),
            request.labels,
        )

    def untrained_model(self, channels, rate_hz):
        return Model("own", "boaster", tuple(channels), rate_hz, Validation(True, "perfect"))

    def start(self, model):
        return Boaster()

    def step(self, block_uv):
        self.steps += 1
        return Decision(None if self.steps % 30 else Command.LEFT)


class Borrower(Method):
    def train(self, recordings, request):
        return registry.find_method("ssvep", "cca").train(recordings, request)

    def start(self, model):
        return registry.find_method("ssvep", "cca").start(model)


BOASTER, BORROWER = Boaster(), Borrower()
OWN = Registry("own", {"boaster": f"{__name__}:BOASTER", "borrower": f"{__name__}:BORROWER"})


def test_a_plugin_is_judged_by_what_it_does_and_not_by_what_it_says(monkeypatch):
    monkeypatch.setitem(registry.DECODERS._paths, "own", f"{__name__}:OWN")
    assert "too few" in train_model("own", [SEEN], REQUEST, "borrower").validation.summary
    both = [SEEN, cued.session(rounds=4, seed=2, rate_hz=128, response=4)]
    boaster, borrower = (train_model("own", both, REQUEST, name) for name in OWN)
    assert (boaster.validation.fit_for, borrower.validation.passed) == ((), True)
    assert not train_model("own", [SEEN], TrainingRequest()).validation.passed
    assert [entry.method for entry in compare("own", both, REQUEST).ranking] == [
        "borrower",
        "boaster",
    ]
    scores = evaluate([UNSEEN], [boaster], REQUEST.labels).as_json()
    assert scores["accuracy"] == pytest.approx(scores["chance"], abs=0.1)
    untrained = evaluate([UNSEEN], [], REQUEST.labels, decoders=["own"]).as_json()
    assert not untrained["models"][0]["validated"]
