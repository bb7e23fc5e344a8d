"""A drive again, with no ROS: the same, or with another model or setting, and what differs."""

import contextlib
import heapq
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bci_wheelchair_acquisition.bags.messages import deserialise, stamp_s
from bci_wheelchair_acquisition.bags.storage import Message
from bci_wheelchair_bringup.config import Config, known_parameters
from bci_wheelchair_bringup.study.bag import DriveBag
from bci_wheelchair_bringup.study.history import History, command_name
from bci_wheelchair_bringup.study.redecode import LiveStep, Redecoder
from bci_wheelchair_bringup.study.rerun import Rerun
from bci_wheelchair_control.messages.state import ChairState
from bci_wheelchair_decoding.model import Model
from bci_wheelchair_decoding.pipeline import Pipeline
from bci_wheelchair_decoding.retuning import can_retune, retuned
from bci_wheelchair_interfaces import intent_fields, topics
from bci_wheelchair_interfaces.commands import Intent
from bci_wheelchair_interfaces.errors import InputError

REORDER_S = 5.0
"""The recorder may have taken messages in this much later than they were sent."""
SAME_TIME_S = 1.5
_NODES = ("decoder", "control")
_OF_THE_LIVE_DRIVE = (topics.INTENT, topics.INTENT_TAKEN, topics.CHAIR_STATE)


class Happening(NamedTuple):
    """A command or a decision."""

    time_s: float
    """ROS time; for a command, that of its live step."""
    what: str
    stream_s: float = 0.0


@dataclass
class Replayed:
    """Each list is given as it was live, and then as it is now. None could not be replayed."""

    start_s: float = 0.0
    seconds: float = 0.0
    commands: tuple[list[Happening], list[Happening] | None] = field(default=([], None))
    decisions: tuple[list[Happening], list[Happening] | None] = field(default=([], None))
    notes: list[str] = field(default_factory=list)


def replay(
    bag: DriveBag,
    models: Sequence[Model] = (),
    decoders: Sequence[str] = (),
    changes: Mapping[str, Any] | None = None,
    progress: Callable[[float], None] = lambda _fraction: None,
) -> Replayed:
    """Replay a bag. `models` and `decoders` replace its own, and `changes` are dotted settings."""
    live, found = _Live(bag), Replayed()
    tuning = {k[6:]: v for k, v in (changes or {}).items() if k.startswith("model.")}
    config = _config(bag, {k: v for k, v in (changes or {}).items() if not k.startswith("model.")})
    keeps_windows = not any("adaptive_window" in name for name in changes or {})
    settings, models = (
        config.settings("decoder"),
        [retuned(m, tuning) for m in models or bag.models()],
    )
    for name in tuning:
        if not any(can_retune(model, name) for model in models):
            raise InputError(f"no model of this drive has a use for model.{name}")
    decoder = rerun = None
    if models or (decoders := decoders or settings.decoders):
        pipeline = Pipeline(models, decoders or settings.decoders, blink_stop=settings.blink_stop)
        decoder = Redecoder(pipeline, settings, live.steps, keeps_windows=keeps_windows)
    geometry = bag.info.content_of(config["control"].get("geometry", ""))
    if live.first_state and geometry:
        rerun = Rerun(config.settings("control"), geometry, live.first_state)
    if not (decoder or rerun):
        raise InputError(f"{bag.name} does not hold its model: give --model or --decoder")
    found.start_s, found.seconds = live.start_s, live.end_s - live.start_s
    with contextlib.closing(rerun) if rerun else contextlib.nullcontext():
        commands = _run(
            bag,
            decoder,
            rerun,
            live.taken_s,
            lambda now_s: progress((now_s - live.start_s) / (found.seconds or 1)),
        )
    found.commands = live.commands, commands if decoder and decoder.is_decoding else None
    found.decisions = _decisions(live.history), _decisions(rerun.history) if rerun else None
    notes = {
        "The bag lacks the EEG or its decoder, so the live commands were used.": found.commands[1]
        is None,
        "The bag lacks the chair's settings, so only the commands were replayed.": not rerun,
        "Depth images are not recorded, so the stops for floor sensors are the live ones.": rerun
        and rerun.lacks_floor_sensors,
    }
    found.notes = [text for text, holds in notes.items() if holds]
    found.notes += [f"{text}, and was read up to there." for text in bag.damage]
    return found


def first_difference(
    live: Sequence[Happening], again: Sequence[Happening], within_s: float
) -> tuple[Happening | None, Happening | None] | None:
    """Return the earliest happening that the other side lacks, in its place in a pair."""
    unmatched, lone = list(again), None
    for own in live:
        twins = (
            o for o in unmatched if o.what == own.what and abs(o.time_s - own.time_s) <= within_s
        )
        if twin := next(twins, None):
            unmatched.remove(twin)
        else:
            lone = lone or own
    if unmatched and not (lone and lone.time_s <= unmatched[0].time_s):
        return None, unmatched[0]
    return (lone, None) if lone else None


class _Live:
    """What the decoder and the supervisor did."""

    def __init__(self, bag: DriveBag) -> None:
        self.steps: list[LiveStep] = []
        self.commands: list[Happening] = []
        self.history, self.end_s = History(), 0.0
        self.taken_s: dict[float, float] = {}
        """When the control node took each intent, by its stamp."""
        self.first_state: ChairState | None = None
        for topic, message in bag:
            self.end_s = max(self.end_s, sent_s := _sent_s(message))
            if topic in _OF_THE_LIVE_DRIVE and (content := deserialise(message)):
                with contextlib.suppress(InputError, AttributeError):
                    self._take(topic, content, sent_s)
        self.start_s = min([self.end_s, *(step.sent_s for step in self.steps[:1])])

    def _take(self, topic: str, content: Any, sent_s: float) -> None:
        if topic == topics.CHAIR_STATE:
            state = ChairState.from_json(content.data)
            self.first_state = self.first_state or state
            self.history.on_state(state, sent_s)
        elif topic == topics.INTENT_TAKEN:
            self.taken_s[content.time_ref.sec + content.time_ref.nanosec * 1e-9] = stamp_s(content)
        else:
            intent = intent_fields.unpack(content)
            self.steps.append(LiveStep(intent.time_s, sent_s, intent.window_s, stamp_s(content)))
            self.commands += _command(intent, self.steps[-1])


def _config(bag: DriveBag, changes: Mapping[str, Any]) -> Config:
    config = Config()
    for node in _NODES:
        known = known_parameters(node)
        config.update(node, {k: v for k, v in bag.info.config.get(node, {}).items() if k in known})
    for name, value in changes.items():
        config.set(name, value)
        node, _, key = name.partition(".")
        key = key if node in _NODES else name
        if key in ("geometry", "models") or not any(key in known_parameters(n) for n in _NODES):
            raise InputError(
                f"a replay runs the decoder and the supervisor, and cannot change {name}"
            )
    return config


def _run(
    bag: DriveBag,
    decoder: Redecoder | None,
    rerun: Rerun | None,
    taken_s: Mapping[float, float],
    tell: Callable[[float], None],
) -> list[Happening]:
    wanted = {topics.EEG, topics.QOO, *(rerun.topics if rerun else ())}
    commands: list[Happening] = []
    due: list[tuple[float, int, str, Any]] = []
    order = itertools.count()

    def deliver(sent_s: float, _: int, topic: str, content: Any) -> None:
        if topic == "decoded" and rerun:
            rerun.on_intent(content[0], content[1], sent_s)
        elif topic == topics.EEG and decoder:
            for twin, intent, used_s in decoder.on_eeg(content, sent_s):
                commands.extend(_command(intent, twin))
                heapq.heappush(
                    due,
                    (
                        taken_s.get(twin.stamp_s, twin.sent_s),
                        next(order),
                        "decoded",
                        (intent, used_s),
                    ),
                )
                tell(sent_s)
        elif topic == topics.QOO and decoder:
            decoder.on_qoo(content.data)
        is_replaced = topic == topics.INTENT and decoder and decoder.is_decoding
        if rerun and topic in rerun.topics and not is_replaced:
            with contextlib.suppress(InputError, AttributeError):  # another program's type
                rerun.on_message(topic, content, sent_s)

    for topic, message in bag:
        if topic in wanted and (content := deserialise(message)):
            time_s = _due_s(topic, message, content, taken_s)
            heapq.heappush(due, (time_s, next(order), topic, content))
            while due and due[0][0] < message.received_ns * 1e-9 - REORDER_S:
                deliver(*heapq.heappop(due))
    while due:
        deliver(*heapq.heappop(due))
    return commands


def _due_s(topic: str, message: Message, content: Any, taken_s: Mapping[float, float]) -> float:
    """Return when the control node took a message in, or began the step that it came from."""
    sent_s = _sent_s(message)
    if topic == topics.CMD_VEL and 0 <= sent_s - stamp_s(content) < REORDER_S:
        return stamp_s(content)
    return taken_s.get(stamp_s(content), sent_s) if topic == topics.INTENT else sent_s


def _sent_s(message: Message) -> float:
    return (message.sent_ns or message.received_ns) * 1e-9


def _command(intent: Intent, step: LiveStep) -> Iterator[Happening]:
    if name := command_name(intent):
        yield Happening(step.sent_s, name, step.stream_s)


def _decisions(history: History) -> list[Happening]:
    """Return what the supervisor decided: on each command and goal, each mode, and each stop."""
    found = [
        Happening(t, f"{own.command} {'taken' if own.accepted else f'refused ({own.reason})'}")
        for t, own in history.answers
    ]
    for leg in history.legs.values():
        if leg.end_s:
            found.append(Happening(leg.end_s, f"trip to {leg.place or 'a pose'} {leg.status}"))
    first_s = history.answers[0][0] if history.answers else 0.0
    for before, now in itertools.pairwise(history.moments):
        # While the nodes start, the mode depends on which of them is heard first.
        if now.mode != before.mode and (
            now.time_s >= first_s or now.mode not in ("menu", "steering")
        ):
            found.append(Happening(now.time_s, f"mode {now.mode}"))
        if now.is_moving != before.is_moving:
            found.append(
                Happening(now.time_s, "sets off" if now.is_moving else f"stops ({now.reason})")
            )
    return sorted(found)
