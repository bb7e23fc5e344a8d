"""What time stamps say: the rate, the breaks, and the sample at which something happened."""

import math

import numpy as np

from bci_wheelchair_interfaces.arrays import Floats

_USUAL_RATES_HZ = (
    *(1, 10, 50, 100, 125, 128, 160, 200, 220, 250, 256, 300, 400, 500, 512, 600),
    *(1000, 1024, 1200, 2000, 2048, 2400, 4000, 4096, 5000, 8000, 8192, 10000, 16000, 16384),
)
_RATE_TOLERANCE = 0.012  # half the way from 250 to 256 Hz
_LONGEST_BURST_S = 1.0  # a host stamps samples as they arrive, often many at once


def seconds_per_tick(stamps: Floats) -> float | None:
    """Return the unit of stamps that count from 1970, or None if they do not."""
    finite = stamps[np.isfinite(stamps)]
    middle = float(np.median(finite)) if len(finite) else 0.0
    return next((tick for tick in (1, 1e-3, 1e-6, 1e-9) if 9e8 < middle * tick < 5e9), None)


def find_breaks(times_s: Floats) -> list[int]:
    """Return the rows before which the clock jumps."""
    steps_s = np.diff(times_s)
    if not np.isfinite(steps_s).any():
        return []
    usual_s = float(np.nanmedian(steps_s))
    steady = usual_s > 0 and np.mean(np.abs(steps_s - usual_s) < 0.5 * usual_s) > 0.99
    limit_s = 10 * usual_s if steady else max(1.5 * _LONGEST_BURST_S, 10 * usual_s)
    return (np.flatnonzero(np.abs(steps_s) > limit_s) + 1).tolist()


def measure_rate(times_s: Floats) -> float | None:
    """Return the rate between the breaks, rounded to a usual one where that is near."""
    covariance = variance = 0.0
    for stretch_s in np.split(times_s, find_breaks(times_s)):
        rows = np.flatnonzero(np.isfinite(stretch_s))
        if len(rows) > 1:
            centred = rows - rows.mean()
            covariance += float(centred @ (stretch_s[rows] - stretch_s[rows[0]]))
            variance += float(centred @ centred)
    if not 0 < covariance < math.inf or not math.isfinite(rate_hz := variance / covariance):
        return None
    usual_hz = min(_USUAL_RATES_HZ, key=lambda usual: abs(rate_hz / usual - 1))
    near = abs(rate_hz / usual_hz - 1) <= _RATE_TOLERANCE
    return float(usual_hz) if near else float(f"{rate_hz:.5g}")


def onsets_by_clock(moments_s: Floats, times_s: Floats, rows: Floats, rate_hz: float) -> Floats:
    """Return moments as seconds into the samples, given the clock's reading at some rows."""
    times_s = np.maximum.accumulate(times_s)
    beyond_s = moments_s - np.clip(moments_s, times_s[0], times_s[-1])
    return np.interp(moments_s, times_s, rows) / rate_hz + beyond_s
