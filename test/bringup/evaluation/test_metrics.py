import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics

from bci_wheelchair_bringup.evaluation.evaluation import WindowScores
from bci_wheelchair_bringup.evaluation.metrics import bits_per_trial, holm, mcnemar, score_trials
from bci_wheelchair_bringup.evaluation.self_paced import Replay, summarise
from bci_wheelchair_decoding.cued.trials import Cue

CLASSES = ("rest", "left", "right")


@given(st.integers(0, 1000), st.integers(3, 60))
def test_scores_equal_scikit_learns(seed, trials):
    random = np.random.default_rng(seed)
    targets = np.append(np.arange(3), random.choice(3, trials, p=[0.6, 0.2, 0.2]))
    probabilities = random.dirichlet(np.ones(3), len(targets)) + 0.2 * np.eye(3)[targets]
    answers = probabilities.argmax(axis=1)
    scores = score_trials(CLASSES, targets, probabilities)
    assert scores.confusion == metrics.confusion_matrix(targets, answers).tolist()
    assert scores.accuracy == pytest.approx(metrics.accuracy_score(targets, answers))
    assert scores.kappa == pytest.approx(metrics.cohen_kappa_score(targets, answers))
    balanced = metrics.balanced_accuracy_score(targets, answers)
    assert scores.balanced_accuracy == pytest.approx(balanced)
    area = metrics.roc_auc_score(targets == 1, probabilities[:, 1])
    assert scores.roc["left"].auc == pytest.approx(area)
    assert scores.accuracy_interval[0] <= scores.accuracy <= scores.accuracy_interval[1]


def test_guessing_on_twenty_trials_can_reach_seventy_percent():
    targets = np.arange(20) % 2
    scores = score_trials(CLASSES[1:], targets, np.eye(2)[targets])
    assert (scores.chance, scores.chance_interval) == (0.5, (0.3, 0.7))
    assert scores.accuracy_interval == pytest.approx((0.025 ** (1 / 20), 1))


@pytest.mark.parametrize(
    ("classes", "accuracy", "bits"), [(4, 1, 2), (2, 0.9, 0.531), (4, 0.25, 0), (2, 0.1, 0)]
)
def test_information_is_wolpaws(classes, accuracy, bits):
    assert bits_per_trial(classes, accuracy) == pytest.approx(bits, abs=1e-3)


def rate(classes, targets, answers):
    scores = score_trials(classes, np.array(targets), np.eye(len(classes))[answers])
    return WindowScores(2.0, scores, 0, 0, 1, trial_s=4.0).itr_bits_per_min


def test_four_classes_in_four_seconds_carry_thirty_bits_a_minute_however_many_trials():
    targets = [0, 1, 2, 3] * 8
    assert rate((*CLASSES, "forward"), targets, targets) == 30


def test_always_answering_the_commonest_class_carries_nothing():
    assert rate(CLASSES, [0] * 8 + [1, 2], [0] * 10) == 0


def test_mcnemar_counts_only_the_trials_on_which_methods_differ():
    first, second = np.arange(50) < 46, np.arange(50) < 40
    assert mcnemar(first, second) == mcnemar(second, first) == pytest.approx(2 / 2**6)
    assert mcnemar(first, first) == 1


def test_holm_steps_down_and_keeps_the_order():
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])
    assert holm([]) == []


def test_stops_are_scored_apart_from_motion():
    cues = [Cue(0, 4, "stop"), Cue(10, 4, "stop"), Cue(20, 10, "rest")]
    scores = summarise([Replay("run", 30, cues, [(1, "stop"), (2, "stop"), (25, "stop")])])
    assert (scores["stop_hit"], scores["median_stop_latency_s"]) == (0.5, 1)
    assert (scores["false_stops_per_min"], scores["false_per_min"]) == (2, 0)
