"""The page in Chromium, on the real server."""

import dataclasses

import numpy as np
import pytest
from playwright.sync_api import expect

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.messages.state import ChairState
from bci_wheelchair_screen.guide import Step
from bci_wheelchair_screen.targets import targets_of
from support.browser import check_accessible, visit, wait_until
from support.screen import LATCHED, TARGETS, FakeChair, Served

pytestmark = pytest.mark.slow

BLOCKED = ChairState(reason=reasons.OBSTACLE)
TRIAL = Step("trials", "Left", "Look at the left light.", "Trial 1 of 9", "left", 0.1)
STEPS = (
    Step("contact", "Contact is good", choices={"start": "Start"}),
    dataclasses.replace(TRIAL, targets=TARGETS),
    Step("verdict", "Ready", figures=[("Trials", "90%")], verdict="ready", has_report=True),
)
SAMPLE_LAMP = """async ([command, count]) => {
  const lamp = document.querySelector(`[data-command=${command}] .lamp`), samples = [];
  while (samples.length < count) {
    samples.push([await new Promise(requestAnimationFrame), Number(lamp.style.opacity)]);
  }
  return samples;
}"""


def consent(page, button="Flicker on this screen"):
    page.get_by_role("button", name="Lights…").click()
    expect(page.locator("#consent")).to_contain_text("seizures")
    expect(page.get_by_role("button", name=button)).to_be_disabled()
    page.get_by_label("The rider has understood").check()
    page.get_by_role("button", name=button).click()


def is_flickering(page):
    return any(opacity for _, opacity in page.evaluate(SAMPLE_LAMP, ["left", 8]))


def test_the_rider_sees_evidence_scores_and_why_the_chair_stands_still(page, served):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    visit(page, served)
    expect(page.get_by_role("meter", name="Evidence for left")).to_have_attribute(
        "aria-valuenow", "62"
    )
    expect(page.locator("#rider-scores")).to_contain_text("Quality (QoO)80%Fatigue25%")
    expect(page.locator("#origin")).to_contain_text("Synthetic EEG")
    served.chair.output = BLOCKED
    expect(page.locator("#headline")).to_contain_text(reasons.OBSTACLE.text)
    expect(page.locator("#headline")).to_contain_text(reasons.OBSTACLE.remedy)
    assert all(url.startswith(served.root) for url in requests)


def test_the_obstacle_alarm_sounds(page, served):
    page.add_init_script(
        "OscillatorNode.prototype.start = function () { window.hz = this.frequency.value; };"
        "OscillatorNode.prototype.stop = () => {};"
    )
    visit(page, served)
    page.get_by_role("button", name="Unmute").click()
    expect(page.locator("#sound")).to_have_text("Mute")
    assert page.evaluate("window.hz") != 988
    served.chair.output = BLOCKED
    wait_until(page, lambda: page.evaluate("window.hz") == 988, "the alarm")


def test_the_carer_sees_bad_electrodes_and_names_stay_text(page, served):
    name = "<img src=x>"
    served.chair.electrodes |= {"O1": "flat", name: "railed"}
    visit(page, served, "carer")
    expect(page.locator("#carer-electrodes")).to_contain_text("Electrode O1 is flat")
    expect(page.locator("#carer-electrodes")).to_contain_text(f"Electrode {name} is railed")
    expect(page.locator("#carer-head rect.bad")).to_have_count(1)
    expect(page.locator("#carer-map .cone")).to_have_count(1)
    expect(page.locator("#latency")).to_contain_text("EEG to decision10 ms")
    assert page.locator("main img").count() == 0


def test_the_space_bar_stops_and_release_takes_a_confirmation(page, served):
    visit(page, served, "carer")
    page.locator("#show-rider").focus()
    page.keyboard.press("Space")
    expect(page.locator("#notice")).to_contain_text("STOP was obeyed")
    page.get_by_role("button", name="Release the stop").click()
    expect(page.locator("#confirm-release")).to_be_disabled()
    check_accessible(page)
    page.get_by_label("The rider is well").check()
    assert "reset" not in served.chair.sent
    page.locator("#confirm-release").click()
    expect(page.locator("#headline")).to_contain_text("The stop has been released")
    expect(page.locator("#notice")).to_be_hidden()


@pytest.mark.parametrize("failure", ["hangs", "ends"])
def test_a_lost_connection_hides_every_value_and_stop_owns_up(page, served, failure):
    visit(page, served, "carer")
    served.is_hung = True
    if failure == "ends":
        served.close()
    expect(page.get_by_text("Connection lost")).to_be_visible()
    expect(page.locator("#live")).to_be_hidden()
    page.locator("#stop").click()
    expect(page.locator("#notice")).to_contain_text("NOT confirmed")
    if failure == "hangs":
        served.is_hung = False
        expect(page.locator("#live")).to_be_visible()
    else:
        check_accessible(page)


def test_an_open_question_gives_way_to_a_lost_connection_and_comes_back(page, served):
    served.chair.output = LATCHED
    visit(page, served, "carer")
    for opener, label in (("Release the stop", "The rider is well"), ("Lights…", "The rider has")):
        page.get_by_role("button", name=opener).click()
        page.get_by_label(label).check()
        served.is_hung = True
        expect(page.get_by_text("Connection lost")).to_be_visible()
        expect(page.get_by_label(label)).to_be_hidden()
        served.is_hung = False
        expect(page.get_by_label(label)).to_be_visible()
        expect(page.get_by_label(label)).to_be_checked()
        page.locator("#stop").click()
        expect(page.locator("dialog[open]")).to_have_count(0)


def test_a_question_lapses_after_a_long_outage_or_once_the_frequencies_have_changed(page, served):
    visit(page, served)
    page.get_by_role("button", name="Lights…").click()
    expect(page.locator("#consent")).to_be_visible()
    page.evaluate(
        "{ const now = performance.now.bind(performance); performance.now = () => now() + 11000; }"
    )
    expect(page.locator("dialog[open]")).to_have_count(0)

    page.get_by_role("button", name="Lights…").click()
    expect(page.locator("#consent")).to_be_visible()
    served.chair = FakeChair(targets_of("ssvep", frequencies_hz={"left": 8.0, "right": 9.0}))
    expect(page.locator("dialog[open]")).to_have_count(0)


def test_without_the_token_only_stop_works(page):
    with Served(host="127.0.0.2") as served:
        page.goto(served.root)
        expect(page.get_by_text("This page needs its token")).to_be_visible()
        page.locator("#stop").click()
        expect(page.locator("#notice")).to_contain_text("STOP was obeyed")
        page.get_by_label("Token", exact=True).fill(served.address.partition("=")[2])
        page.keyboard.press("Enter")
        expect(page.locator("#live")).to_be_visible()
        page.evaluate("sessionStorage.clear()")
        page.goto("about:blank")
        page.goto(served.address)
        expect(page.locator("#live")).to_be_visible()
        assert "token" not in page.url


def test_flicker_waits_for_consent_keeps_its_frequency_and_counts_dropped_frames(page, served):
    visit(page, served)
    assert not is_flickering(page)
    consent(page)
    wait_until(page, lambda: is_flickering(page), "flicker")
    samples = page.evaluate(SAMPLE_LAMP, ["left", 120])
    times_s, light = np.array(samples).T ** [[1], [2.2]] / [[1000], [1]]
    candidates_hz = np.arange(1, 30, 0.5)
    power = np.abs(np.exp(2j * np.pi * np.outer(candidates_hz, times_s)) @ (light - light.mean()))
    assert candidates_hz[power.argmax()] == 5.0

    def dropped():
        page.evaluate("skip(3)")
        return int(served.chair.handler.lights.values(0.0)["dropped_frames"])

    assert served.chair.handler.lights.values(0.0)["dropped_frames"] == "0"
    assert wait_until(page, dropped, "dropped frames") % 3 == 0
    page.keyboard.press("Escape")
    assert not is_flickering(page)


def test_a_stop_from_another_page_puts_the_flicker_out(page, served):
    visit(page, served)
    consent(page)
    wait_until(page, lambda: is_flickering(page), "flicker")
    page.request.post(served.root + "stop")
    expect(page.locator("#notice")).to_contain_text("obeyed")
    assert not is_flickering(page)


def test_a_frequency_that_the_display_cannot_show_is_refused_but_leds_can_have_it(page):
    chair = FakeChair(targets_of("ssvep", frequencies_hz={"left": 13.0, "right": 31.0}))
    chair.base = "stm32"
    with Served(chair) as served:
        visit(page, served)
        consent(page)
        expect(page.locator("#consent-problem")).to_contain_text("can show 20 Hz at most")
        check_accessible(page)
        assert chair.sent == []
        page.get_by_role("button", name="Light the chair's LEDs").click()
        wait_until(page, lambda: [0.0, 0.0, 13.0, 31.0, 0.0] in chair.sent, "the LEDs")
        assert not is_flickering(page)


@pytest.mark.parametrize(("scheme", "width"), [("light", 1280), ("dark", 360)])
def test_every_view_is_accessible_fits_and_keeps_stop_in_reach(page, served, scheme, width):
    def check():
        check_accessible(page)
        expect(page.locator("#stop")).to_be_in_viewport(ratio=0.99)
        assert page.evaluate("document.documentElement.scrollWidth") <= width

    page.emulate_media(color_scheme=scheme)
    page.set_viewport_size({"width": width, "height": 740})
    served.chair.output = BLOCKED
    served.chair.electrodes["O1"] = "flat"
    for view in ("carer", "rider"):
        visit(page, served, view)
        check()
    for served.chair.step in STEPS:
        expect(page.locator("#headline-title")).to_have_text(served.chair.step.title)
        check()
