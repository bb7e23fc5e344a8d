"""Whether the decoder can be believed."""

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.publishers import PublisherCount
from bci_wheelchair_control.core.reasons import Reason
from bci_wheelchair_control.core.watchdog import Watchdog
from bci_wheelchair_control.settings import ControlSettings
from bci_wheelchair_interfaces import topics
from bci_wheelchair_interfaces.commands import Intent
from bci_wheelchair_interfaces.eeg import Origin

GRACE_S = 0.25
"""How late a decoder step may be."""
MAX_PERIOD_S = 1.0
"""The slowest decoder allowed for: NeuroSky's attention comes once a second."""


class IntentGate:
    """Checks that intents keep coming, on time, from good EEG that may move this base."""

    def __init__(self, settings: ControlSettings) -> None:
        self._settings = settings
        self._watchdog = Watchdog("the headset or its decoder", "Check the headset and its link.")
        self._last_time_s = 0.0
        self.publishers = PublisherCount()

    def admit(self, intent: Intent, now_s: float, age_s: float) -> bool:
        """Note an intent, and return whether its command may be considered."""
        timeout_s = min(intent.period_s, MAX_PERIOD_S) + GRACE_S
        self.publishers.heard()
        last_time_s, self._last_time_s = self._last_time_s, intent.time_s
        if 0 < intent.time_s == last_time_s or not self._watchdog.feed(
            now_s, age_s=age_s, timeout_s=timeout_s
        ):
            return False
        if intent.time_s < last_time_s:  # a stream that restarted, or two that take turns
            self._watchdog.complain(reasons.OUT_OF_ORDER, now_s + timeout_s)
            return False
        objection = self._objection(intent)
        if objection:
            self._watchdog.complain(objection, now_s + timeout_s)
        return objection is None

    def reject(self, now_s: float) -> None:
        """Note a message that could not be read as an intent."""
        self._watchdog.reject(now_s + GRACE_S)

    def cause(self, now_s: float) -> Reason | None:
        """Return why the decoder cannot be relied on, if it cannot."""
        if self.publishers.has_second:
            return reasons.second_publisher(topics.INTENT)
        if self._watchdog.is_silent(now_s):
            self.publishers.fell_silent()
        return self._watchdog.cause(now_s)

    def _objection(self, intent: Intent) -> Reason | None:
        settings = self._settings
        if settings.real_base:
            if intent.origin is not Origin.LIVE and not settings.allow_synthetic_eeg:
                return reasons.NOT_LIVE
            if not intent.validated and not settings.allow_unvalidated_model:
                return reasons.UNVALIDATED
        return reasons.bad_signal(intent.fault) if intent.fault else None
