"""Learning a rider's response from looks whose phase is not known.

The fit is a reduced-rank regression of the EEG on the codes' edges and on its own past. That is
reconvolution CCA with the background whitened in time as well as in space, which makes the
scores log-likelihood ratios.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bci_wheelchair_decoding.cvep.decoder import Setup
from bci_wheelchair_decoding.cvep.response import (
    COMPONENTS,
    TICKS_PER_SAMPLE,
    Response,
    Templates,
    fold,
    ticks_per_frame,
)
from bci_wheelchair_interfaces.arrays import Floats

ALIGNMENTS = 2

_RIDGE = 1e-3
_LOOKS_IN_STEP = 12  # so few in a row that clocks cannot drift far apart among them
_PEAK_WIDTH_S = 0.1
_PEAK_DELAY_S = 0.13  # where in the modelled response its strongest part is put


class TrialRows(NamedTuple):
    """Unbroken, sound EEG from one trial."""

    rows: Floats
    """From a `FrontEnd`."""
    steps: int
    code: int
    trial: int
    recording: int
    tick: int
    """Of the first row, from the recording's start."""
    cue_tick: int


def fit_response(setup: Setup, looks: Sequence[TrialRows]) -> Response:
    """Return the response, fitting it and each look's phase by turns."""
    response = _regress(setup, _first_alignment(setup, looks))
    for _ in range(ALIGNMENTS):
        templates = Templates(response, setup.edges)
        response = _regress(setup, [(look, align(look, response, templates)) for look in looks])
    return response


def align(look: TrialRows, response: Response, templates: Templates) -> int:
    """Return the tick of the cycle on which a look's first row fits best."""
    components = look.rows @ response.unmixing[:, :COMPONENTS]
    components = np.c_[components / components.std(), np.full(len(components), -0.5)]
    return int(templates.at_every_phase(components, 0)[look.code].argmax())


def _regress(setup: Setup, aligned: Sequence[tuple[TrialRows, int]]) -> Response:
    channels, lagged = len(setup.channels), aligned[0][0].rows.shape[1]
    powers = np.array([look.rows[:, :channels].var() for look, _ in aligned])
    weights = np.minimum(1, np.median(powers) / powers)  # an artefact must not decide the fit
    moments = np.zeros((lagged + setup.edges.shape[2],) * 2)
    for (look, tick), weight in zip(aligned, weights, strict=True):
        ticks = tick + TICKS_PER_SAMPLE * np.arange(len(look.rows))
        both = np.c_[look.rows, setup.edges[look.code].take(ticks, axis=0, mode="wrap")]
        moments += weight * (both.T @ both)
    moments /= weights @ [len(look.rows) for look, _ in aligned]
    moments += np.diag(_RIDGE * np.diag(moments))
    coefficients, whitening = _predict(moments, channels)
    past, evoked = np.split(coefficients, [lagged - channels])
    white = evoked @ whitening
    _, directions = np.linalg.eigh(white.T @ moments[lagged:, lagged:] @ white)
    spatial = whitening @ directions[:, ::-1]
    return Response(np.r_[spatial, -past @ spatial], evoked @ spatial[:, :COMPONENTS])


def _predict(moments: Floats, channels: int) -> tuple[Floats, Floats]:
    """Regress the first columns on the rest; return the weights, and what whitens the errors."""
    moments = moments + 1e-9 * np.eye(len(moments))  # a dead channel must not make it singular
    coefficients = np.linalg.solve(moments[channels:, channels:], moments[channels:, :channels])
    errors = moments[:channels, :channels] - moments[:channels, channels:] @ coefficients
    return coefficients, np.linalg.inv(np.linalg.cholesky(errors)).T


def _first_alignment(setup: Setup, looks: Sequence[TrialRows]) -> list[tuple[TrialRows, int]]:
    """Return some looks that are in step, each with its tick, with no model to go by.

    Looks that are in step add up to a peak in the EEG's cross-correlation with their codes.
    """
    channels, cycle = len(setup.channels), setup.edges.shape[1]
    moments = np.add.reduce([look.rows.T @ look.rows for look in looks])
    past, whitening = _predict(moments + np.diag(_RIDGE * np.diag(moments)), channels)
    lit = np.repeat(setup.codebook.lit(), ticks_per_frame(setup.codebook), axis=1)
    code_spectra = np.fft.rfft(lit - lit.mean(axis=1, keepdims=True)).conj()
    correlations = []
    for look in looks:
        white = look.rows @ np.r_[whitening, -past @ whitening]
        spectrum = np.fft.rfft(fold(white / white.std(), 0, cycle))
        correlations.append(np.fft.irfft(spectrum * code_spectra[look.code], cycle))
    reach = round(_PEAK_WIDTH_S * setup.rate_hz / 2)
    around = (np.arange(cycle)[:, None] + np.arange(-reach, reach + 1)) % cycle
    candidates = []
    for ticks in _guesses(looks):
        summed = sum(np.roll(correlations[index], tick, axis=1) for index, tick in ticks.items())
        power = np.square(summed).sum(axis=0)[around].sum(axis=1)
        delay = int(power.argmax()) - round(_PEAK_DELAY_S * setup.rate_hz)
        aligned = [(looks[index], tick - delay) for index, tick in ticks.items()]
        candidates.append((power.max() / np.median(power), aligned))
    return max(candidates, key=lambda candidate: candidate[0])[1]


def _guesses(looks: Sequence[TrialRows]) -> Iterator[dict[int, int]]:
    """Yield sets of looks, each look with its tick up to a delay that the set shares.

    The codes may have begun anew with each cue, or have run on regardless.
    """
    yield {index: look.tick - look.cue_tick for index, look in enumerate(looks)}
    for recording in sorted({look.recording for look in looks}):
        own = [index for index, look in enumerate(looks) if look.recording == recording]
        yield {index: looks[index].tick - looks[index].cue_tick for index in own}
        for start in range(0, len(own), _LOOKS_IN_STEP // 2):
            yield {index: looks[index].tick for index in own[start : start + _LOOKS_IN_STEP]}
