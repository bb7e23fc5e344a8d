import math

import pytest

from bci_wheelchair_control.core import reasons
from support.chair import SPAN_S, Bench


def cruising(**limits):
    bench = Bench(operator={"required": True, **limits})
    bench.qoo, bench.fatigue = 0.9, 0.1
    bench.run(SPAN_S + 0.2)
    return bench.cruise()


def test_rising_fatigue_warns_then_slows_then_stops():
    bench, seen = cruising(fatigue_can_stop=True), []
    for bench.fatigue in (0.55, 0.7, 0.85):
        output = bench.run(1)[-1]
        seen.append(
            (output.velocity.linear_m_s, output.reason or next(iter(output.warnings), None))
        )
    assert seen == [(0.4, reasons.TIRING), (0.2, reasons.TIRED), (0.0, reasons.TOO_TIRED)]


def test_unvalidated_scores_slow_the_rider_but_never_lock_them_out():
    bench = cruising()
    bench.qoo, bench.fatigue = 0.0, 1.0
    assert bench.run(2)[-1].velocity.linear_m_s == pytest.approx(0.2)


def test_low_qoo_brakes_and_takes_no_command_until_it_is_well_above_the_threshold():
    bench = cruising(qoo_can_stop=True)
    for bench.qoo in (0.29, 0.33):
        bench.run(SPAN_S + 1)
        bench.say("forward")
        assert bench.output.reason == reasons.LOW_QOO
    bench.qoo = 0.4
    assert not any(bench.run(SPAN_S + 1)[-1].velocity)
    bench.cruise()


@pytest.mark.parametrize("score", ["qoo", "fatigue"])
@pytest.mark.parametrize("value", [None, math.nan, 7.0])
def test_silence_or_nonsense_from_a_configured_operator_node_stops_the_chair(score, value):
    bench = cruising()
    setattr(bench, score, value)
    assert "rider's state" in bench.run(2.6)[-1].reason.text
