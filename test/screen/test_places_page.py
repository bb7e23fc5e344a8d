"""The ways, the menu and the carer's map, in Chromium at the size of a tablet."""

import io
import math
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.messages.places import Answer, Edit, PlacesState
from bci_wheelchair_control.messages.state import ChairState, Goal, LastCommand, Mode
from bci_wheelchair_control.navigation.maps import OccupancyMap
from bci_wheelchair_control.navigation.routing import endings
from bci_wheelchair_control.safety.stopping import TRAVEL_LIMIT
from bci_wheelchair_interfaces.commands import Command, Intent
from bci_wheelchair_interfaces.marks import Mark
from bci_wheelchair_interfaces.status import Level, Status
from bci_wheelchair_screen.floor import Picture, floor_plan
from bci_wheelchair_screen.targets import targets_of
from support.browser import check_accessible, visit, wait_until
from support.menu import open_menu
from support.screen import FakeChair, Served

pytestmark = pytest.mark.slow

STOP, FORWARD, LEFT, RIGHT = Command.STOP, Command.FORWARD, Command.LEFT, Command.RIGHT
MARKUP = "<img src=x> & café"
PLACES = PlacesState({"kitchen": Pose(2, 3, 0), MARKUP: Pose(8, 3, 0), "bed": Pose(2, 6, 0)})
THREE = Intent(commands=(STOP, FORWARD, LEFT, RIGHT))
CLASSES = Intent(commands=(LEFT, RIGHT), probabilities={LEFT: 0.5, RIGHT: 0.5})
PARKED = ChairState(mode=Mode.PARKED, is_parked=True, reason=reasons.PARKED, wake=(RIGHT, LEFT))
HERE = Pose(0, 0, 0)


def at_home(*targets):
    chair = FakeChair(*targets)
    cells = np.zeros((80, 100), np.int8)
    cells[60:, :20] = 100  # a block in the corner at x = 0, y = 8
    chair.handler.floor = floor_plan(None, "")
    chair.handler.pictures["map"] = Picture.of(OccupancyMap(cells, 0.1, HERE), "map")
    chair.handler.places = PLACES
    return chair


def ask(chair, like, now_s=0.0, **settings):
    menu = open_menu(list(PLACES.places), **settings)
    menu.hear(like, 0.0)
    menu.tick(now_s)
    chair.output = ChairState(mode=Mode.MENU, menu=menu.view())
    return menu


def centre(locator):
    box = wait_until(locator.page, locator.bounding_box, "a box")
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def pixel_of(page, x_m, y_m):
    """Return where a point of the map is drawn, by where its picture lies."""
    box = page.locator("#places-map image").bounding_box()
    return box["x"] + box["width"] * x_m / 10, box["y"] + box["height"] * (1 - y_m / 8)


def last_sent(page, chair, kind):
    wait_until(page, lambda: chair.sent and isinstance(chair.sent[-1], kind), "the request")
    return chair.sent.pop()


def test_ways_are_drawn_as_the_rider_faces_and_the_one_taken_is_named(page, served):
    chair = served.chair
    chair.pose = Pose(5.0, 3.0, 2.0)
    ends = {"forward": Pose(3, 0, 0), "left": Pose(1, 2, 1.5), "right": None}
    chair.paths = {f"ways/{name}": [HERE, end] if end else [] for name, end in ends.items()}
    visit(page, served)
    expect(page.locator("[data-command=right]")).to_contain_text("No way there now")
    forward, left = (centre(page.locator(f".sign[data-way={n}]")) for n in ("forward", "left"))
    assert (left - forward) / abs(left - forward)[0] == pytest.approx([-1, 1], abs=0.1)
    chair.paths = {"ways/left": [], "plan": [HERE, ends["left"]]}
    chair.values = {"taken": LEFT}
    expect(page.locator("[data-command=left]")).to_contain_text("Going this way")
    expect(page.locator("#rider-map .plan")).to_have_attribute("data-way", "left")


def test_the_page_says_how_to_wake_and_what_limits_are_in_force(page, served):
    chair = served.chair
    chair.intent = Intent(fit_for=("places",))
    chair.output = replace(PARKED, wake_done=1, warnings=(TRAVEL_LIMIT, reasons.OVERRIDE))
    visit(page, served)
    expect(page.locator("#wake")).to_have_text("RightLeft")
    expect(page.locator(".target.cued")).to_have_attribute("data-command", "right")
    for words in ("1.5 m at most", "OVERRIDE", "fit to choose places, but not to steer"):
        expect(page.locator("#notes")).to_contain_text(words)
    check_accessible(page)
    page.locator("#show-carer").tap()
    page.get_by_role("button", name="Wake").tap()
    wait_until(page, lambda: "wake" in chair.sent, "the call")


def test_a_tile_says_what_its_command_would_do_and_only_the_chair_calls_one_taken(page, served):
    chair, left = served.chair, page.locator("[data-command=left]")
    effects = dict.fromkeys(Command, "none") | {FORWARD: "stop"}
    chair.values = {"mode": Mode.TRIP, "goal": Goal("1", "bed"), "effects": effects}
    chair.intent = Intent(LEFT)
    visit(page, served)
    expect(page.locator("#headline-title")).to_have_text("Going to bed")
    expect(page.locator("[data-command=forward] h3")).to_have_text("Stop")
    expect(left).to_contain_text("Does nothing on the way")
    chair.values = {"last_command": LastCommand(1, LEFT, False, "no_way", "No way was shown")}
    expect(left).to_contain_text("Not taken. No way was shown.")
    chair.values = {"last_command": LastCommand(2, LEFT, True)}
    expect(left).to_contain_text("Command taken")


def test_being_lost_is_the_headline_with_its_remedy_in_the_menu_and_when_parked(page):
    lost = endings.lost("The chair is lost")
    with Served(at_home()) as served:
        ask(served.chair, THREE)
        served.chair.values = {"warnings": (lost,)}
        visit(page, served)
        expect(page.locator("#headline-title")).to_have_text(lost.text)
        expect(page.locator("#headline-text")).to_have_text(f"{lost.remedy} Where to?")
        served.chair.output = PARKED
        expect(page.locator("#headline-title")).to_have_text(f"Parked. {lost.text}")
        served.chair.values = {}
        expect(page.locator("#headline-title")).to_have_text("Parked")


def test_a_drive_that_has_been_shut_down_is_not_said_to_be_moving(page, served):
    served.chair.output = ChairState(reason=reasons.SHUT_DOWN, inhibits=(reasons.SHUT_DOWN,))
    visit(page, served)
    expect(page.locator("#headline-title")).to_have_text(reasons.SHUT_DOWN.text)
    served.close()
    expect(page.locator("#offline-title")).to_have_text("The drive has ended")


def test_each_choice_stands_by_its_light_which_never_moves_and_names_stay_text(page):
    with Served(at_home()) as served:
        visit(page, served)
        pads = [page.locator(f"[data-command={name}] .pad") for name in (LEFT, FORWARD, RIGHT)]
        before = [pad.bounding_box() for pad in pads]
        view = ask(served.chair, THREE).view()
        expect(page.locator("#headline-title")).to_have_text("Where to?")
        for option in view.options:
            expect(page.locator(f"[data-command={option.command}]")).to_contain_text(option.label)
        assert [pad.bounding_box() for pad in pads] == before
        expect(page.locator("#rider-map")).to_contain_text(MARKUP)
        assert page.locator("main img").count() == 0
        assert page.evaluate("document.documentElement.scrollHeight") <= 768
        check_accessible(page)


def test_cued_questions_put_a_sign_on_each_choice(page):
    with Served(at_home(targets_of("motor-imagery", ["left", "right"]))) as served:
        view = ask(served.chair, CLASSES, now_s=1.5).view()
        visit(page, served)
        for option in view.options:
            card = page.locator(".option", has_text=option.label)
            expect(card).to_have_attribute("data-way", option.command.value)
        expect(page.locator("#legend")).to_contain_text("left hand")
        check_accessible(page)


def test_scanning_speaks_each_choice_once(page):
    page.add_init_script("window.said = []; speechSynthesis.speak = (u) => said.push(u.text);")
    with Served(at_home(targets_of("blink"))) as served:
        menu = ask(served.chair, Intent(commands=(STOP, FORWARD)))
        visit(page, served)
        expect(page.locator(".option.lit")).to_have_text("kitchen")
        assert page.evaluate("said") == []
        page.get_by_role("button", name="Speak").tap()
        wait_until(page, lambda: page.evaluate("said.length"), "speech")
        menu.tick(3.5)
        served.chair.output = ChairState(mode=Mode.MENU, menu=menu.view())
        expect(page.locator(".option.lit")).to_have_text(MARKUP)
        assert page.evaluate("said") == ["Where to? kitchen", MARKUP]


def test_the_carer_sets_the_pose_and_adds_a_place_and_a_zone_by_taps(page):
    with Served(at_home(), host="127.0.0.2") as served:
        chair = served.chair
        page.goto(served.address)
        page.get_by_role("button", name="Map").tap()
        expect(page.locator("#places-map image")).to_be_visible()

        def shade(x_m, y_m):
            return Image.open(io.BytesIO(page.screenshot())).getpixel(pixel_of(page, x_m, y_m))[0]

        wait_until(page, lambda: shade(1.5, 6.5) < 150 < shade(1.5, 1.5), "the map, upright")
        check_accessible(page)

        def use(tool, points, name=None):
            page.get_by_role("button", name=tool).tap()
            for point in points:
                page.touchscreen.tap(*pixel_of(page, *point))
            if name:
                page.get_by_label("Name", exact=True).press_sequentially(name)
            page.get_by_role("button", name="Save").tap()

        def answer(edit, ok, message=""):
            chair.handler.places = replace(PLACES, answer=Answer(edit.id, ok, message))
            expect(page.locator("#tool-outcome")).to_have_text(message or "Saved.")

        use("Set the chair's position", [(4, 2), (4, 5)])
        assert last_sent(page, chair, Pose) == pytest.approx((4, 2, math.pi / 2), abs=0.05)

        use("Add a place by a tap", [(6, 4), (3, 4)], "front door")
        edit = last_sent(page, chair, Edit)
        assert (edit.action, edit.name, chair.sent) == ("add_place", "front door", [])
        assert np.abs(edit.pose) == pytest.approx((6, 4, math.pi), abs=0.05)
        answer(edit, False, "That is in a wall.")
        expect(page.locator("#place-name")).to_have_value("front door")
        page.get_by_role("button", name="Cancel").tap()

        use("Add a place here", [], "tv")
        edit = last_sent(page, chair, Edit)
        assert (edit.name, edit.pose) == ("tv", None)
        answer(edit, True)

        page.get_by_role("button", name="Zoom in").tap()
        page.wait_for_timeout(300)
        corners = [(4, 3), (6, 3), (6, 5)]
        use("Draw a keep-out zone", corners, "stairs")
        assert np.allclose(last_sent(page, chair, Edit).corners, corners, atol=0.05)


def test_an_unreachable_place_is_flagged_and_removing_a_zone_asks_twice(page):
    with Served(at_home()) as served:
        zones = {"stairs": ((0, 0), (1, 0), (1, 1))}
        served.chair.handler.places = replace(PLACES, zones=zones, unreachable={"bed": "No way."})
        visit(page, served, "places")
        expect(page.locator("#place-list li").first).to_contain_text("No way.")
        page.get_by_role("button", name="Remove: stairs", exact=True).tap()
        assert served.chair.sent == []
        page.get_by_role("button", name="Yes, remove").tap()
        assert last_sent(page, served.chair, Edit).action == "remove_zone"


def test_marks_are_offered_while_a_bag_is_recorded_and_a_double_tap_counts_once(page):
    with Served(at_home()) as served:
        chair, start = served.chair, page.get_by_role("button", name="Trial starts")
        visit(page, served, "carer")
        expect(start).to_be_hidden()
        speak = chair.speak
        chair.speak = lambda now_s: (
            speak(now_s),
            chair.handler.board.on_status("recorder", Status(Level.OK, "recording"), now_s),
        )
        page.get_by_label("The next trial's goal").select_option(MARKUP)
        start.dblclick()
        expect(page.locator("#mark-answer")).to_contain_text("Trial starts")
        page.get_by_role("button", name="False command").click()
        wait_until(page, lambda: Mark("false") in chair.sent, "the mark")
        assert [own for own in chair.sent if isinstance(own, Mark)] == [
            ("start", MARKUP),
            ("false", ""),
        ]
        check_accessible(page)
