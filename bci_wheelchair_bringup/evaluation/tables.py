"""Results as rows of words and figures, which the terminal and the report both show."""

from collections.abc import Mapping, Sequence
from typing import Any

from bci_wheelchair_bringup.evaluation.comparison import Comparison
from bci_wheelchair_bringup.evaluation.evaluation import WindowScores
from bci_wheelchair_bringup.evaluation.metrics import CONFIDENCE, TrialScores

Rows = list[list[str]]

_SELF_PACED = {
    "hit": "cues answered rightly",
    "wrong": "cues answered wrongly",
    "false_per_min": "false commands a minute at rest",
    "median_latency_s": "median latency (s)",
    "later_wrong_commands": "wrong commands later in a cue",
    "repeated_commands": "right commands later in a cue",
    "uncued_commands": "commands between cues",
    "stop_hit": "stop cues answered",
    "median_stop_latency_s": "median stop latency (s)",
    "false_stops_per_min": "false stops a minute",
}
_COLUMNS = {
    "window_s": "window (s)",
    "false_per_min": "false/min",
    "median_latency_s": "latency (s)",
}


def trial_rows(window: WindowScores) -> Rows:
    """Return a name and a value for each trial score."""
    scores, level = window.scores, f"{CONFIDENCE:.0%}"
    rows = [
        ["trials", str(scores.trials)],
        ["accuracy", f"{scores.accuracy:.2f} ({level} interval {_span(scores.accuracy_interval)})"],
        [
            "chance",
            f"{scores.chance:.2f} ({level} of guessers get {_span(scores.chance_interval)})",
        ],
        ["balanced accuracy", _figure(scores.balanced_accuracy)],
        ["kappa", _figure(scores.kappa)],
        ["ROC area", ", ".join(f"{name} {roc.auc:.2f}" for name, roc in scores.roc.items())],
    ]
    test = f"against {window.command_chance:.2f} by chance (p = {window.p_value:.2g})"
    rows.append(["commands told apart", f"{window.command_accuracy:.2f}, {test}"])
    if window.itr_bits_per_min is not None:
        rate = f"{window.itr_bits_per_min:.1f} bits/min, at {window.trial_s:.1f} s a trial"
        rows.append(["information transfer", rate])
    return rows


def confusion_rows(scores: TrialScores) -> Rows:
    """Return a header, and a row for each cued class."""
    counts = zip(scores.classes, scores.confusion, strict=True)
    return [["cue \\ answer", *scores.classes], *([name, *map(str, row)] for name, row in counts)]


def window_rows(windows: Sequence[WindowScores]) -> Rows:
    """Return the window lengths as a header, and their accuracies."""
    return [
        ["window", *(f"{window.window_s:g} s" for window in windows)],
        ["accuracy", *(_figure(window.scores.accuracy) for window in windows)],
    ]


def self_paced_rows(scores: Mapping[str, float | None]) -> Rows:
    """Return a name and a value for each score; those of stops only where there were any."""
    stops = scores.get("stop_hit") is not None or scores.get("false_stops_per_min")
    return [
        [words, _figure(scores.get(key))]
        for key, words in _SELF_PACED.items()
        if stops or "stop" not in key
    ]


def recording_rows(rows: Sequence[Mapping[str, Any]]) -> Rows:
    """Return a header, and a row for each recording."""
    keys = ("trials", "accuracy", "hit", "wrong", "false_per_min", "median_latency_s")
    header = ["recording", *(_COLUMNS.get(key, key) for key in keys)]
    return [header, *([row["recording"], *(_figure(row[key]) for key in keys)] for row in rows)]


def ranking_rows(comparison: Comparison) -> Rows:
    """Return a header, and a row for each method."""
    keys = list(dict.fromkeys(key for entry in comparison.ranking for key in entry.others))
    header = ["method", "accuracy", "interval", "kappa", "p vs first", "validated"]
    rows = [header + [_COLUMNS.get(key, key.replace("_", " ")) for key in keys]]
    for entry in comparison.ranking:
        p_value = comparison.against_best(entry.method)
        rows.append(
            [
                entry.method,
                _figure(entry.accuracy),
                _span(entry.accuracy_interval) if entry.accuracy_interval else "-",
                _figure(entry.kappa),
                "-" if p_value is None else f"{p_value:.2g}",
                "yes" if entry.validated else "no",
                *(_figure(entry.others.get(key)) for key in keys),
            ]
        )
    return rows


def comparison_basis(comparison: Comparison) -> str:
    """Return what the ranking rests on, in words."""
    facts = []
    if comparison.trials:
        facts.append(f"Each method is scored on the same {comparison.trials} trials.")
    if comparison.held_out:
        facts.append(f"Whole {comparison.held_out} are held out.")
    if comparison.chance is not None:
        facts.append(f"Chance is {comparison.chance:.2f}.")
    if comparison.tests:
        facts.append("p is McNemar's exact test, with Holm's correction over every pair.")
    return " ".join(facts)


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Return rows as indented columns of text."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _figure(value: float | None) -> str:
    return "-" if value is None else str(value) if isinstance(value, int) else f"{value:.2f}"


def _span(interval: tuple[float, float]) -> str:
    return f"{interval[0]:.2f} to {interval[1]:.2f}"
