"""One HTML page that needs nothing else: no script, no network, its plots inside it."""

import base64
from collections.abc import Iterable, Iterator
from html import escape
from importlib import metadata
from pathlib import Path

from bci_wheelchair_bringup.evaluation import plots, tables
from bci_wheelchair_bringup.evaluation.comparison import Comparison
from bci_wheelchair_bringup.evaluation.evaluation import Evaluation, ModelScores, from_validation
from bci_wheelchair_decoding.cued.scoring import LAG_S
from bci_wheelchair_decoding.fitness import verdict_in_words
from bci_wheelchair_decoding.model import Model
from bci_wheelchair_interfaces.eeg import SYNTHETIC_NOTE
from bci_wheelchair_interfaces.files import atomic_write

MAX_TIMELINES = 12

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff;
  max-width: 56rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }}
h2 {{ margin-top: 2rem; border-bottom: 1px solid #ccc }}
table {{ border-collapse: collapse; margin: 0.5rem 0; font-variant-numeric: tabular-nums }}
th, td {{ padding: 0.2rem 0.8rem 0.2rem 0; text-align: left; border-bottom: 1px solid #e4e4e4 }}
th[scope=row] {{ font-weight: normal }}
figure {{ margin: 0.5rem 0 }}
img {{ max-width: 100% }}
figcaption, footer {{ color: #555; font-size: 0.9rem }}
footer {{ margin-top: 2rem }}
.pair {{ display: flex; flex-wrap: wrap; gap: 0 2.5rem; align-items: flex-start }}
.pair figure {{ flex: 0 1 26rem }}
.wide {{ overflow-x: auto; white-space: nowrap; font-size: 0.9rem }}
.warning {{ background: #fff3cd; border-left: 4px solid #9a6700; padding: 0.4rem 0.8rem }}
</style>
</head>
<body>
<main>
<h1>{title}</h1>
{body}
</main>
<footer>bci_wheelchair {version}. Research software, not a medical device.</footer>
</body>
</html>
"""


def write_evaluation_report(evaluation: Evaluation, path: Path) -> None:
    """Write the page of `evaluate`."""
    names = ", ".join(replay.name for replay in evaluation.replays)
    _write(path, "Evaluation", _evaluation(evaluation, f"Scored on {names}."))


def write_training_report(model: Model, path: Path) -> None:
    """Write a page for a model that has just been trained, from its held-out validation."""
    lead = f"{verdict_in_words(model)} Each trial is scored by a fit that never saw its label."
    _write(path, "Calibration", _evaluation(from_validation(model), lead))


def write_comparison_report(comparison: Comparison, path: Path) -> None:
    """Write the page of `compare`."""
    skipped = [f"{name} was left out: {why}" for name, why in comparison.skipped.items()]
    parts = [
        *_warnings(skipped, synthetic=comparison.synthetic),
        _text("p", f"Cross-validated on {', '.join(comparison.recordings)}: {comparison.verdict}."),
        _figure(plots.ranking_plot(comparison), "Accuracy of each method, with its 95% interval"),
        '<div class="wide" tabindex="0" role="region" aria-label="Ranking">',
        _table(tables.ranking_rows(comparison), header=True),
        "</div>",
        _text("p", tables.comparison_basis(comparison)),
    ]
    _write(path, f"Comparison of {comparison.paradigm} methods", parts)


def _evaluation(evaluation: Evaluation, lead: str) -> Iterator[str]:
    yield from _warnings(evaluation.warnings, synthetic=evaluation.synthetic)
    yield _text("p", lead)
    for own in evaluation.models:
        yield from _model(own)
    if all(value is None for value in evaluation.self_paced.values()):
        return
    yield _text("h2", "Self-paced")
    yield _text(
        "p",
        "The decoders run as they do in the chair, and are not told when a trial begins. A cue "
        f"owns the commands from {LAG_S:g} s after its start to {LAG_S:g} s after its end.",
    )
    yield _table(tables.self_paced_rows(evaluation.self_paced))
    if len(evaluation.replays) > 1:
        yield '<div class="wide" tabindex="0" role="region" aria-label="By recording">'
        yield _table(tables.recording_rows(evaluation.by_recording()), header=True) + "</div>"
    for replay in evaluation.replays[:MAX_TIMELINES]:
        yield _figure(plots.timeline_plot(replay), f"{replay.name}: cues (bars), commands (marks)")
    if len(evaluation.replays) > MAX_TIMELINES:
        yield _text("p", f"Only the first {MAX_TIMELINES} recordings are drawn; all are scored.")


def _model(own: ModelScores) -> Iterator[str]:
    model = own.model
    yield _text("h2", f"{model.paradigm} by {model.method}")
    yield _text("p", f"Channels: {', '.join(model.channels)}, at {model.rate_hz:g} Hz.")
    if not own.main:
        yield _text("p", "This model has no trial scores here.")
        return
    if own.main.window_s:
        yield _text("p", f"Each trial is classified by its last {own.main.window_s:g} s.")
    yield '<div class="pair">'
    yield _table(tables.trial_rows(own.main))
    yield _table(tables.confusion_rows(own.main.scores), header=True)
    yield '</div><div class="pair">'
    yield _figure(plots.roc_plot(own.main.scores), "ROC of each class against the others")
    if len(own.by_window) > 1:
        yield _figure(plots.window_plot(own.by_window), "Accuracy by window, with 95% intervals")
    yield "</div>"


def _warnings(texts: Iterable[str], *, synthetic: bool) -> list[str]:
    every = [SYNTHETIC_NOTE] * synthetic + [f"Warning: {text}" for text in texts]
    return [f'<p class="warning">{escape(text)}</p>' for text in every]


def _text(tag: str, text: str) -> str:
    return f"<{tag}>{escape(text)}</{tag}>"


def _table(rows: tables.Rows, *, header: bool = False) -> str:
    lines = ["".join(f'<th scope="col">{escape(cell)}</th>' for cell in rows[0])] * header
    for name, *cells in rows[header:]:
        lines.append(
            f'<th scope="row">{escape(name)}</th>' + "".join(_text("td", c) for c in cells)
        )
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _figure(svg: bytes, caption: str) -> str:
    source = "data:image/svg+xml;base64," + base64.b64encode(svg).decode()
    image = f'<img src="{source}" alt="Plot. {escape(caption)}">'
    return f"<figure>{image}{_text('figcaption', caption)}</figure>"


def _write(path: Path, title: str, parts: Iterable[str]) -> None:
    version = metadata.version("bci_wheelchair")
    page = _PAGE.format(title=escape(title), body="\n".join(parts), version=escape(version))
    with atomic_write(path) as file:
        file.write(page.encode(errors="replace"))  # a file's name need not be valid Unicode
