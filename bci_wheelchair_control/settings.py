"""Settings of the control node."""

from dataclasses import dataclass, field

from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.settings import Settings, setting

USUAL_DELAY_S, MAX_DELAY_S = 0.2, 1.0
"""The filter's margins and the path tracker's lead allow for the first. More is predicted."""


@dataclass(frozen=True, kw_only=True)
class MotionSettings(Settings):
    """What the commands mean."""

    cruise_speed_m_s: float = setting(
        0.4, doc="Speed after a forward command", unit="m/s", low=0.01, high=1.5
    )
    faster_step_m_s: float = setting(
        0.05, doc="Speed that a faster command adds", unit="m/s", low=0.001, high=0.5
    )
    turn_deg: float = setting(
        45.0, doc="Angle of a left or right command", unit="deg", low=5, high=180
    )
    back_m: float = setting(
        0.6, doc="How far a back command reverses the chair", unit="m", low=0.01, high=1.5
    )


@dataclass(frozen=True, kw_only=True)
class SafetySettings(Settings):
    """Limits that nothing gets past. No value switches a watchdog off."""

    max_speed_m_s: float = setting(0.6, doc="Top speed", unit="m/s", low=0.01, high=1.5)
    max_turn_rad_s: float = setting(0.8, doc="Top turning speed", unit="rad/s", low=0.1, high=3)
    acceleration_m_s2: float = setting(
        0.4, doc="Fastest gain of speed", unit="m/s²", low=0.01, high=2
    )
    braking_m_s2: float = setting(
        0.8,
        doc="Fastest slowing short of a stop; the base must manage at least this",
        unit="m/s²",
        low=0.05,
        high=5,
    )
    turn_acceleration_rad_s2: float = setting(
        1.5, doc="Fastest change of turning speed", unit="rad/s²", low=0.1, high=10
    )
    stop_distance_m: float = setting(
        0.5,
        doc="Clear path needed at cruising speed, and with sonars alone at any speed",
        unit="m",
        low=0.03,
        high=3,
    )
    margin_m: float = setting(
        0.03, doc="Clearance kept all round the body", unit="m", low=0.002, high=0.3
    )
    max_unprompted_s: float = setting(
        30.0, doc="Longest drive without a new command", unit="s", low=1, high=120
    )
    base_delay_s: float = setting(
        USUAL_DELAY_S,
        doc="How far the wheels run behind their commands; doctor --measure-base finds it",
        unit="s",
        low=0,
        high=MAX_DELAY_S,
    )
    dead_band_m_s: float = setting(
        0.0,
        doc="The least speed at which a wheel turns; doctor --measure-base finds it",
        unit="m/s",
        low=0,
        high=0.2,
    )
    sensor_timeout_s: float = setting(
        0.3,
        doc="Silence of odometry or a range sensor that stops the chair",
        unit="s",
        low=0.1,
        high=0.45,
    )
    assumed_span_s: float = setting(
        2.0,
        doc="Length of EEG behind a command, for decoders that do not say",
        unit="s",
        low=0,
        high=30,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.margin_m >= self.stop_distance_m:
            raise InputError("safety.margin_m must be less than safety.stop_distance_m")


@dataclass(frozen=True, kw_only=True)
class OperatorLimits(Settings):
    """How the rider's state limits driving."""

    required: bool = setting(
        False, doc="Whether an operator node runs, so that its silence counts as low"
    )
    qoo_low: float = setting(
        0.3, doc="Quality of Operating below which the chair brakes", low=0, high=0.9
    )
    qoo_can_stop: bool = setting(
        False, doc="Whether low QoO stops the chair, or only slows it; set for a validated model"
    )
    fatigue_warn: float = setting(0.5, doc="Fatigue that gives a warning", low=0.1, high=1)
    fatigue_slow: float = setting(0.65, doc="Fatigue that limits speed", low=0.1, high=1)
    fatigue_stop: float = setting(0.8, doc="Fatigue that stops the chair", low=0.1, high=1)
    fatigue_can_stop: bool = setting(
        False,
        doc="Whether fatigue may lock the rider out, or only slow them; set for a validated model",
    )
    hysteresis: float = setting(
        0.08, doc="How far a score must recover before a limit lifts", low=0.01, high=0.1
    )
    slow_factor: float = setting(
        0.5, doc="Fraction of speed left to a tired rider", low=0.1, high=1
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.fatigue_warn <= self.fatigue_slow <= self.fatigue_stop:
            raise InputError("fatigue_warn, fatigue_slow and fatigue_stop must rise in that order")


@dataclass(frozen=True, kw_only=True)
class HandSettings(Settings):
    """The gamepad on `joy`."""

    deadman_button: int = setting(
        4, doc="Button that must be held to drive by hand", low=0, high=63
    )
    override_button: int = setting(
        5,
        doc="Button that, also held for 2 s, lets the chair crawl with a range sensor dead",
        low=0,
        high=63,
    )
    linear_axis: int = setting(1, doc="Axis whose positive side is forward", low=0, high=63)
    angular_axis: int = setting(0, doc="Axis whose positive side is left", low=0, high=63)
    dead_zone: float = setting(0.1, doc="Deflection that counts as none", low=0.01, high=0.5)
    reverse_factor: float = setting(
        0.25, doc="Fraction of top speed allowed backward, where sonars are blind", low=0, high=0.5
    )


@dataclass(frozen=True, kw_only=True)
class MenuSettings(Settings):
    """How the menu asks, and how long it waits."""

    method: str = setting(
        "auto",
        doc="How the rider chooses; auto fits any decoder that lists its commands",
        choices=("auto", "direct", "cued", "scanning", "off"),
    )
    speak: bool = setting(False, doc="Have the page read each choice aloud, and wait for it")
    answer_s: float = setting(
        12.0, doc="Wait for an answer before starting again", unit="s", low=5, high=120
    )
    dwell_s: float = setting(
        0.0,
        doc="How long scanning offers each choice; 0 fits the switch",
        unit="s",
        low=0,
        high=30,
    )
    certainty: float = setting(
        0.98, doc="Belief that cued questions must reach in one choice", low=0.9, high=0.9999
    )
    return_s: float = setting(
        15.0,
        doc="Standing still while steering that brings the menu back",
        unit="s",
        low=5,
        high=600,
    )


@dataclass(frozen=True, kw_only=True)
class ParkSettings(Settings):
    """When the chair parks."""

    when: str = setting(
        "real",
        doc="Where a standstill parks the chair: real is for a live headset on a real base",
        choices=("real", "always", "never"),
    )
    after_s: float = setting(
        20.0, doc="Time at a standstill after which the chair parks", unit="s", low=5, high=3600
    )


@dataclass(frozen=True, kw_only=True)
class ControlSettings(Settings):
    """Everything that the control node is told."""

    geometry: str = setting(doc="The robot's geometry file, by name or path")
    cmd_vel_stamped: bool = setting(True, doc="Whether cmd_vel is TwistStamped, or else Twist")
    real_base: bool = setting(True, doc="Whether cmd_vel moves something physical")
    allow_synthetic_eeg: bool = setting(
        False, doc="Let a real base move on synthetic or replayed EEG"
    )
    allow_unvalidated_model: bool = setting(
        False, doc="Let a real base move on a model that failed validation"
    )
    latch_file: str = setting(
        "", doc="A file of your own that also keeps an emergency stop, and park, across a restart"
    )
    run_folder: str = setting("", doc="Where a restarted node finds its state; the plan sets one")
    own_lights: bool = setting(
        False, doc="Whether the flicker is the base's or the user's own, and not the page's"
    )
    assist: bool = setting(True, doc="Whether the chair does the fine steering")
    nav2: bool = setting(False, doc="Whether Nav2 localizes and drives to places")
    starts_navigation: bool = setting(
        True, doc="Whether to start the navigation node if it is needed; the plan starts it itself"
    )
    motion: MotionSettings = field(default_factory=MotionSettings)
    safety: SafetySettings = field(default_factory=SafetySettings)
    operator: OperatorLimits = field(default_factory=OperatorLimits)
    hand: HandSettings = field(default_factory=HandSettings)
    menu: MenuSettings = field(default_factory=MenuSettings)
    park: ParkSettings = field(default_factory=ParkSettings)
