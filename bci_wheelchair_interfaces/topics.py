"""Topic and service names. All but the global ones are relative, so a namespace works."""

EEG = "eeg"
CUES = "cues"
INTENT = "intent"
QOO = "qoo"
FATIGUE = "fatigue"
OPERATOR_ALIVE = "operator_alive"
JOY = "joy"
CMD_VEL = "cmd_vel"
CMD_VEL_NAV = "cmd_vel_nav"
ORDER = "navigation/order"
PROGRESS = "navigation/progress"
PLAN = "plan"
ALARM = "alarm"
LED_FREQUENCIES = "led_frequencies"
ODOM = "odom"
JOINT_STATES = "joint_states"
SCAN = "scan"
HAZARDS = "hazards"
BATTERY = "battery"
BASE_FAULT = "base_fault"
TRUE_POSE = "sim/pose"

MAP = "map"
KEEP_OUT_MASK = "keepout_filter_mask"
PLACES = "places"
MAP_EDIT = "map_edit"
MAP_POSE = "amcl_pose"
INITIAL_POSE = "initialpose"
ROUTE = "route"
PREVIEW_PLACE = "preview_place"
GOAL_POSE = "goal_pose"
GOAL_PLACE = "goal_place"
NAV2_ACTION = "navigate_to_pose/_action"
NAV2_PLAN = "nav2/plan"
GOAL_REQUEST = "goal_request"
CHAIR_STATE = "chair_state"
MENU = "menu"
SERVICE_CALLS = "service_calls"
INTENT_TAKEN = "intent_taken"
DRIVE_INFO = "drive_info"
MARKS = "marks"
LIGHTS_SHOWN = "lights_shown"

DIAGNOSTICS = "/diagnostics"
CLOCK = "/clock"
TF = "/tf"

EMERGENCY_STOP = "emergency_stop"
RESET = "reset"
PARK = "park"
WAKE = "wake"
CANCEL_GOAL = "cancel_goal"


def sonar(name: str) -> str:
    """Return the topic of the range sensor of this name."""
    return f"sonar/{name}"


def cliff(name: str) -> str:
    """Return the usual topic of the cliff sensor of this name."""
    return f"cliff/{name}"


def depth(name: str) -> str:
    """Return the usual topic of the images of the depth camera of this name."""
    return f"depth/{name}/image_raw"


def camera_info(image_topic: str) -> str:
    """Return the topic of a camera's lens, which lies beside that of its images."""
    folder, slash, _ = image_topic.rpartition("/")
    return f"{folder}{slash}camera_info"


def proposals(*, nav2: bool) -> str:
    """Return the topic of the navigation node's velocities. Nav2, if it runs, keeps its own."""
    return "navigation/cmd_vel" if nav2 else CMD_VEL_NAV


def way(command: str) -> str:
    """Return the topic of the way that this command would take."""
    return f"ways/{command}"


def scan(name: str) -> str:
    """Return the topic of the scanner of this name. The one named `lidar` is on plain `scan`."""
    return SCAN if name == "lidar" else f"{SCAN}/{name}"
