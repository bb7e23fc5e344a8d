"""Each guard of the control node as a piece of source, for `benchmarks.guards` to take out."""

from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]


class Guard(NamedTuple):
    path: Path
    code: str
    without: str
    tests: str


def _guards(source, tests, **edits):
    path = ROOT / f"bci_wheelchair_control/{source}.py"
    return {
        name.replace("_", " "): Guard(path, *edit, f"test/control/{tests}.py")
        for name, edit in edits.items()
    }


_ALL_FOUR = "self.intents, self.operator, self.stopping, self._driver"
GUARDS = {
    **_guards(
        "supervision/guards",
        "supervision/test_whole_chair",
        emergency_stop=("if mode is Mode.EMERGENCY_STOP else", "if False else"),
        wheel_fault=("if self.has_wheel_fault else", "if False else"),
        wheel_fault_is_kept=("bool(kept.get(store.WHEEL_FAULT))", "False"),
        range_sensors=("() if is_excused else blind", "()"),
        decoder=(_ALL_FOUR, "self.operator, self.stopping, self._driver"),
        lights=(_ALL_FOUR, "self.intents, self.operator, self._driver"),
    ),
    **_guards(
        "supervision/guards",
        "supervision/test_supervisor",
        odometry=("yield self._costmap.odometry.cause(now_s)", "pass"),
        faults_of_the_base=("yield from self.faults.values()", "pass"),
    ),
    **_guards(
        "supervision/guards",
        "safety/test_operator_gate",
        fatigue=(_ALL_FOUR, "self.intents, self.stopping, self._driver"),
    ),
    **_guards(
        "supervision/guards",
        "safety/test_wheels",
        pushed=("now_s < self._wheels.rolls_until_s", "False"),
    ),
    **_guards(
        "supervision/guards",
        "supervision/test_restarts",
        lights_are_awaited=("(settings.real_base and not settings.own_lights)", "False"),
        lights_are_kept=("bool(kept.get(_LIGHTS))", "False"),
        blindness_is_kept=("layer.scanner.blind_rad = blind_rad", "pass"),
    ),
    **_guards(
        "supervision/guards",
        "navigation/steering/test_steering",
        silent_planner=(_ALL_FOUR, "self.intents, self.operator, self.stopping"),
    ),
    **_guards(
        "supervision/supervisor",
        "supervision/test_whole_chair",
        emergency_stop_is_kept=("if kept.get(store.EMERGENCY_STOP):", "if False:"),
    ),
    **_guards(
        "supervision/supervisor",
        "driving/test_hand_control",
        stop_under_the_hand_control=("self.motion.hand.interrupt()", "pass"),
    ),
    **_guards(
        "supervision/supervisor",
        "supervision/test_restarts",
        park_is_kept=(" or bool(kept.get(store.PARKED))", ""),
        start_is_used_once=("link.is_at_start = self._is_at_start", "link.is_at_start = True"),
    ),
    **_guards(
        "supervision/supervisor",
        "supervision/test_supervisor",
        command_from_before_a_stop=("eeg_from_s < motion.halted_s", "False"),
        control_node_held_up=("if motion.is_overdue(now_s):", "if False:"),
    ),
    **_guards(
        "supervision/supervisor",
        "supervision/test_goals",
        late_goal=("abs(age_s) > MAX_GOAL_AGE_S", "False"),
    ),
    **_guards(
        "supervision/motion",
        "supervision/test_supervisor",
        time_without_a_command=("now_s > self._deadline_s", "False"),
    ),
    **_guards(
        "supervision/motion",
        "supervision/test_whole_chair",
        safety_filter=("self.velocity = filtered.velocity", "self.velocity = careful"),
    ),
    **_guards(
        "safety/intent_gate",
        "supervision/test_supervisor",
        synthetic_EEG=("intent.origin is not Origin.LIVE", "False"),
        failed_model=("not intent.validated", "False"),
        bad_EEG=("if intent.fault else None", "if False else None"),
    ),
    **_guards(
        "navigation/routing/place_navigator",
        "navigation/routing/test_keep_out",
        zones_need_a_pose=("if not (planner.has_zones and self.trouble):", "if True:"),
    ),
    **_guards(
        "navigation/navigator",
        "navigation/routing/test_keep_out",
        last_check_of_zones=("places.enters_a_zone(self._velocity)", "False"),
    ),
    **_guards(
        "navigation/steering/steering",
        "navigation/steering/test_steering",
        one_look_takes_one_way=("eeg_from_s < self._taken_s", "False"),
        a_new_way_must_be_read=("now_s - offer.shown_s < READING_S", "False"),
        a_changed_way=("offer.shown_s > max(eeg_from_s, now_s - offer.delay_s)", "False"),
    ),
}
