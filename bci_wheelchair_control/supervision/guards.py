"""All that forbids or limits motion. Each guard fails closed, and a restart lifts none."""

import math
from collections.abc import Iterator

from bci_wheelchair_control.core import reasons, store
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.core.store import Store
from bci_wheelchair_control.driving.driver import Driver
from bci_wheelchair_control.driving.hand_control import HandControl
from bci_wheelchair_control.geometry import Velocity
from bci_wheelchair_control.messages.orders import Progress
from bci_wheelchair_control.messages.state import Mode
from bci_wheelchair_control.perception.costmap import LocalCostmap
from bci_wheelchair_control.safety.intent_gate import IntentGate
from bci_wheelchair_control.safety.operator_gate import OperatorGate
from bci_wheelchair_control.safety.stopping import TRAVEL_LIMIT, StopCheck
from bci_wheelchair_control.safety.wheels import WheelMonitor
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_interfaces.commands import Intent

_LIGHTS, _BLINDED = "lights_shown", "blinded"


class Guards:
    """Feed `intents`, `operator` and `stopping`. Faults that are found elsewhere go in `faults`."""

    def __init__(
        self,
        settings: ControlSettings,
        costmap: LocalCostmap,
        driver: Driver,
        hand: HandControl,
        kept: Store,
    ) -> None:
        self._costmap, self._driver, self._hand, self._kept = costmap, driver, hand, kept
        self.intents = IntentGate(settings)
        self.operator = OperatorGate(settings.operator)
        waits = (settings.real_base and not settings.own_lights) or bool(kept.get(_LIGHTS))
        self.stopping = StopCheck(real_base=settings.real_base, waits_for_lights=waits)
        self._wheels = WheelMonitor(costmap.geometry.body, settings.safety)
        self._needs_fit_model = settings.real_base and not settings.allow_unvalidated_model
        self.faults: dict[str, Reason] = {}
        self.other_warning: Reason | None = None
        self.has_wheel_fault = bool(kept.get(store.WHEEL_FAULT))
        self.is_overridden = self.doubts_mount = self.is_unfit_to_steer = False
        for name, layer in costmap.scanners.items():
            if isinstance(blind_rad := kept.get(f"{_BLINDED}_{name}"), list):
                layer.scanner.blind_rad = blind_rad

    def admit(self, intent: Intent, now_s: float, age_s: float) -> bool:
        """Note what a decoder step says, and return whether its command may be considered."""
        self.stopping.on_intent(intent)
        is_unfit = intent.fit_for is not None and "steering" not in intent.fit_for
        self.is_unfit_to_steer = is_unfit and self._needs_fit_model
        return self.intents.admit(intent, now_s, age_s)

    def watch_wheels(self, sent: Velocity, now_s: float, later_s: float) -> None:
        """Compare odometry with the command in force."""
        pose = None if self._costmap.odometry.cause(now_s) else self._costmap.pose
        self.has_wheel_fault |= self._wheels.runs_away(sent, pose, now_s, later_s)

    def inhibits(self, mode: Mode, now_s: float) -> tuple[Reason, ...]:
        """Return all that forbids motion in this mode, the gravest first."""
        return tuple(dict.fromkeys(filter(None, self._causes(mode, now_s))))

    def warnings(self, mode: Mode, progress: Progress) -> tuple[Reason, ...]:
        """Return what people should know while the chair may still move, the gravest first."""
        is_by_hand = mode is Mode.HAND
        found = (
            reasons.OVERRIDE if self.is_overridden else None,
            reasons.MOUNT_IN_DOUBT if is_by_hand and self.doubts_mount else None,
            reasons.ZONES_OFF if is_by_hand and progress.has_zones else None,
            reasons.NOT_SAVED if self._kept.unsaved else None,
            self.other_warning,
            progress.trouble if is_by_hand or not progress.is_held else None,
            self.operator.warning,
            TRAVEL_LIMIT if self.stopping.max_travel_m < math.inf else None,
            reasons.NOT_FIT_TO_STEER if self.is_unfit_to_steer else None,
        )
        return tuple(filter(None, found))

    def save(self) -> None:
        """Store what a restart must not forget."""
        self._kept.set(store.WHEEL_FAULT, self.has_wheel_fault)
        self._kept.set(_LIGHTS, self.stopping.waits_for_lights)
        for name, layer in self._costmap.scanners.items():
            self._kept.set(f"{_BLINDED}_{name}", layer.scanner.blind_rad)

    def _causes(self, mode: Mode, now_s: float) -> Iterator[Reason | None]:
        yield self.faults.get(reasons.SHUT_DOWN.code)
        yield reasons.EMERGENCY_STOP if mode is Mode.EMERGENCY_STOP else None
        yield reasons.WHEEL_FAULT if self.has_wheel_fault else None
        yield from self.faults.values()
        yield self._costmap.odometry.cause(now_s)
        yield reasons.PUSHED if now_s < self._wheels.rolls_until_s else None
        blind = self._costmap.range_causes(now_s)
        # An override lasts until its button is let go, or a sensor's return would mean full speed.
        self.is_overridden = self._hand.asks_to_override(now_s) and (
            self.is_overridden or bool(blind)
        )
        # Only driving can show that a scanner sits rightly after all, so a carer may crawl.
        self.doubts_mount = bool(blind) and all(own.code == "wrong_mount" for own in blind)
        is_excused = self.is_overridden or (self.doubts_mount and mode is Mode.HAND)
        yield from () if is_excused else blind
        if mode is Mode.HAND:
            yield reasons.HAND_FAULT if self._hand.is_faulty else None
        else:
            guards = (self.intents, self.operator, self.stopping, self._driver)
            yield from (guard.cause(now_s) for guard in guards)
