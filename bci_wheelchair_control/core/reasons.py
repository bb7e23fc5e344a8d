"""Why the chair stands still or is held back, in words that a carer understands."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reason:
    """A code for programs, a sentence for people, and what to do about it."""

    code: str
    text: str
    remedy: str


_AGAIN = "Give a new command."
CHECK_SENSOR = "Check the sensor and its cable."
_CHECK_MOUNT = "Run 'bci-wheelchair doctor', correct the geometry, and start again."

WAITING = Reason("waiting", "Waiting for a command", "Give a command when you are ready.")
RIDER_STOP = Reason("rider_stop", "The rider said stop", _AGAIN)
PARKED = Reason("parked", "The chair is parked", "To wake it, give the commands that are shown.")
OVERRIDE = Reason(
    "override",
    "OVERRIDE: it crawls without a range sensor, and may not stop for what is in its way",
    "Watch all round the chair, and let go as soon as it is clear.",
)
UNPROMPTED = Reason("unprompted", "The chair has driven too long without a command", _AGAIN)
OBSTACLE = Reason(
    "obstacle", "Something is in the way", "Turn away, or wait until the way is clear."
)
GO_ROUND = "Back away, or turn and go another way."
DROP = Reason("drop", "There is a step down ahead", GO_ROUND)
STEEP = Reason("steep", "The slope ahead is too steep", GO_ROUND)
LOW_OBSTACLE = Reason("low_obstacle", "There is a step up, or something low, ahead", GO_ROUND)
OVERHANG = Reason("overhang", "There is something at table height ahead", GO_ROUND)
DOUBTFUL_FLOOR = Reason(
    "doubtful_floor",
    "The chair goes slowly, because it cannot see this floor well",
    "Nothing is needed. A mat helps on a shiny floor.",
)
NO_ROOM = Reason(
    "no_room", "There is no room to turn that way", "Turn the other way, or go forward."
)
BACK_AWAY = Reason(
    "no_room",
    "There is no room to turn. Ask for a turn again, and the chair backs straight out a little",
    "Give left or right again to reverse, or go forward.",
)
UNSEEN = Reason(
    "unseen",
    "The chair cannot see whether that floor is clear",
    "Go another way, or have a carer push the chair clear.",
)
NO_WAY = Reason(
    "no_way", "No way was shown for that command", "Choose a way that the screen shows."
)
FAR_ENOUGH = Reason("far_enough", "The chair has gone as far as one command may move it", _AGAIN)
NOT_FIT_TO_STEER = Reason(
    "not_fit_to_steer",
    "This model is fit to choose places, but not to steer",
    "Choose a place from the menu, or calibrate again.",
)
STALLED = Reason("stalled", "The wheels are not turning as asked", "Check the wheels and motors.")
SLIPPING = Reason(
    "slipping", "The wheels turn, but the room does not move past", "See what holds the chair."
)
HAND_RELEASED = Reason("hand_released", "The hand control was let go", _AGAIN)
HAND_FAULT = Reason(
    "hand_fault",
    "The hand control's readings are mistimed or senseless",
    "Check its axes and clock.",
)
EMERGENCY_STOP = Reason(
    "emergency_stop", "The emergency stop was pressed", "When it is safe, a carer must reset it."
)
RELEASED = Reason("released", "The stop has been released", "Give a command when you are ready.")
SHUT_DOWN = Reason("shut_down", "The software has been shut down", "Start it again to drive.")
HELD_UP = Reason("held_up", "The computer was too busy to watch the chair", "Close other programs.")
CLOCK_JUMP = Reason("clock_jump", "The computer's clock jumped", _AGAIN)
OUT_OF_ORDER = Reason(
    "out_of_order",
    "Commands arrive out of order, as from two decoders",
    "Close any second decoder.",
)
ODOMETRY_JUMP = Reason("odometry_jump", "The chair's measured position jumped", "Check the base.")
OTHER_BASE = Reason(
    "other_base",
    "Another base, perhaps a real one, shares this simulation's topics",
    "Give the simulation its own --namespace or ROS_DOMAIN_ID.",
)
LIGHTS_LOST = Reason(
    "lights_lost",
    "The flickering lights are not showing, so the rider cannot give commands",
    "Open the rider's page and switch its lights on. With other lights, give --own-lights.",
)
NOT_LIVE = Reason(
    "not_live",
    "The EEG is synthetic or replayed, and the base is real",
    "Use a headset, or for a bench test add --allow-synthetic-eeg.",
)
UNVALIDATED = Reason(
    "unvalidated",
    "The model failed its validation, and the base is real",
    "Calibrate again, or for a bench test add --allow-unvalidated-model.",
)
WHEEL_FAULT = Reason(
    "wheel_fault",
    "The wheels ran much faster than they were told to, or the wrong way",
    "Have the motors and their wiring checked. Then a carer must reset the chair.",
)
PUSHED = Reason(
    "pushed", "The chair is being pushed, or is rolling", "Hold it, or let it come to rest."
)
NOT_SAVED = Reason(
    "not_saved",
    "A stop cannot be saved, so a restart would release it",
    "See that the disk has room, and that XDG_STATE_HOME can be written.",
)
MOUNT_IN_DOUBT = Reason(
    "wrong_mount",
    "A scanner may be mounted wrongly, so the chair crawls",
    "Drive and turn a little. If this stays, run 'bci-wheelchair doctor'.",
)
ZONES_OFF = Reason(
    "zones_off",
    "Keep-out zones do not hold the hand control",
    "Watch for stairs and other dangers yourself.",
)
LOW_QOO = Reason("low_qoo", "The rider's concentration is low", "Rest for a moment.")
TIRING = Reason("tiring", "The rider seems to be tiring", "Plan a rest soon.")
TIRED = Reason("tired", "The rider seems tired, so speed is limited", "Take a rest.")
TOO_TIRED = Reason("too_tired", "The rider is too tired to drive", "Rest, or let a carer drive.")

# Why a command or a goal was not taken, or a trip was given up.
TOO_EARLY = Reason("too_early", "It was begun before the chair was ready for it", _AGAIN)
BY_HAND = Reason("by_hand", "The hand control is in charge", "Wait until it is let go.")
ON_A_TRIP = Reason("on_a_trip", "The chair is on its way", "Stop it first.")
NO_EFFECT = Reason("no_effect", "That command does nothing now", "Give one that is shown.")
NO_MAP = Reason("no_map", "The chair has no map", "Start it with --map.")
ARRIVED = Reason("arrived", "The chair has arrived", _AGAIN)
FORGOTTEN = Reason("restarted", "A restart has made the chair forget the trip", _AGAIN)
CANCELED = Reason("canceled", "A program canceled the trip", _AGAIN)
PREEMPTED = Reason("preempted", "Another goal took its place", "Nothing needs doing.")


def bad_goal(why: str) -> Reason:
    """Return the reason for a goal that is malformed, old, or names no place."""
    return Reason("bad_goal", f"The goal cannot be used: {why}", "Send another.")


def passed(cause: Reason) -> Reason:
    """Return what is shown once a cause that stopped the chair is gone."""
    text = cause.text[:1].lower() + cause.text[1:]
    return Reason(cause.code, f"Ready again, after a stop because: {text}", _AGAIN)


def silent(part: str, remedy: str) -> Reason:
    """Return the reason for an input that has stopped coming."""
    return Reason("silent", f"Nothing is coming from {part}", remedy)


def nonsense(part: str, remedy: str) -> Reason:
    """Return the reason for an input whose values cannot be true."""
    return Reason("nonsense", f"Readings from {part} make no sense", remedy)


def stuck(part: str, remedy: str) -> Reason:
    """Return the reason for a sensor that repeats itself while the chair moves."""
    return Reason("stuck", f"Readings from {part} are stuck", remedy)


def blinded(part: str) -> Reason:
    """Return the reason for a scanner whose view has vanished."""
    text = f"What {part} saw has vanished, so it may be blinded"
    return Reason("blinded", text, "Clean its window, and shade it from the sun.")


def covered(part: str) -> Reason:
    """Return the reason for a sensor that sees only what lies on it."""
    return Reason("covered", f"Something covers {part}", "Move any blanket, bag or foot off it.")


def frozen(part: str) -> Reason:
    """Return the reason for a camera that repeats one image while the chair moves."""
    return Reason("stuck", f"The picture from {part} is frozen", "Start its driver again.")


def knocked(part: str) -> Reason:
    """Return the reason for a camera that does not see the floor where its mount would put it."""
    text = f"The floor looks tilted to {part}, which may have been knocked"
    return Reason("knocked", text, f"Straighten it. {_CHECK_MOUNT}")


def wrong_mount(part: str) -> Reason:
    """Return the reason for a scanner that `/tf_static` puts elsewhere than the geometry does."""
    text = f"The geometry and /tf_static disagree on how {part} is mounted"
    return Reason("wrong_mount", text, _CHECK_MOUNT)


def moves_wrongly(part: str) -> Reason:
    """Return the reason for a scanner whose view moves against odometry."""
    text = f"The view from {part} moves against the wheels: it may be turned or upside down"
    return Reason("wrong_mount", text, _CHECK_MOUNT)


def mistimed(part: str, age_s: float) -> Reason:
    """Return the reason for an input that is stamped too early or too late."""
    if age_s < 0:
        text = f"Readings from {part} are dated in the future: the clocks differ"
        return Reason("future", text, "Synchronise the computers' clocks.")
    text = f"Readings from {part} arrive late, or the clocks differ"
    return Reason("late", text, "Close other programs, and synchronise the computers' clocks.")


def bad_signal(fault: str) -> Reason:
    """Return the reason for EEG that the decoder cannot trust."""
    return Reason("bad_signal", f"Bad EEG: {fault}", "Check the headset, and relax the jaw.")


def base_fault(fault: str) -> Reason:
    """Return the reason for a base that cannot be driven."""
    return Reason("base_fault", fault[:1].upper() + fault[1:], "Put this right at the base.")


def second_publisher(topic: str) -> Reason:
    """Return the reason for a topic that two programs publish on."""
    return Reason("rival", f"Two programs are publishing on {topic}", "Close the other program.")


def wrong_type(other_type: str) -> Reason:
    """Return the warning for a base that listens for the other kind of velocity message."""
    text = f"Another program uses {other_type} on cmd_vel, and will not hear this one"
    return Reason("wrong_type", text, "Change the cmd_vel_stamped setting.")
