"""Coded flicker in Chromium, frame by frame, on a display clock that the test sets."""

import numpy as np
import pytest
from playwright.sync_api import expect

from bci_wheelchair_control.messages.menu import MenuView, Option
from bci_wheelchair_interfaces.codes import gold_codebook
from bci_wheelchair_screen.targets import targets_of
from support.browser import visit, wait_until
from support.screen import FakeChair, Served

pytestmark = pytest.mark.slow

CODES = gold_codebook().codes
LAMPS = {"left": "[data-command=left]", "target02": "[data-target='1']"}
SAMPLE = """async ([selectors, count]) => {
  const samples = [];
  while (samples.length < count) {
    const timeMs = await new Promise(requestAnimationFrame);
    const lamps = selectors.map((selector) => document.querySelector(`${selector} .lamp`));
    samples.push([timeMs, ...lamps.map((lamp) => Number(lamp.style.opacity))]);
    if (samples.length % 50 === 0) skip(3);
  }
  return samples;
}"""


@pytest.fixture
def served():
    chair = FakeChair(targets_of("cvep", ["forward", "left", "right", "back"]))
    chair.base = "stm32"
    chair.handler.menu_codes = [CODES["target01"], CODES["target02"]]
    options = [Option("place", name, name, target=i) for i, name in enumerate(["hall", "desk"])]
    chair.values = {"menu": MenuView("choosing", "look", "Where to?", options=tuple(options))}
    with Served(chair) as running:
        yield running


def sample(page, count):
    return np.array(page.evaluate(SAMPLE, [list(LAMPS.values()), count]))


def consent(page, served, refresh_hz):
    page.add_init_script(f"window.refreshHz = {refresh_hz}")
    visit(page, served)
    page.get_by_role("button", name="Lights…").click()
    expect(page.locator("#consent")).to_contain_text("mixed rates up to 30 Hz")
    expect(page.locator("#consent-leds")).to_be_hidden()
    assert not sample(page, 8)[:, 1:].any()
    page.get_by_label("The rider has understood").check()
    page.get_by_role("button", name="Flicker on this screen").click()


@pytest.mark.parametrize(("refresh_hz", "repeats"), [(60, 1), (119.88, 2)])
def test_every_lamp_shows_its_code_in_step_despite_dropped_frames(
    page, served, refresh_hz, repeats
):
    consent(page, served, refresh_hz)
    wait_until(page, lambda: sample(page, 8)[:, 1:].any(axis=0).all(), "flicker")
    samples = sample(page, 140 * repeats)
    frames = np.round(samples[:, 0] * refresh_hz / 1000).astype(int)
    wanted = np.array([list(CODES[name]) for name in LAMPS], int).T.repeat(repeats, axis=0)
    assert np.diff(frames).max() == 4
    assert any(
        (wanted.take(frames + phase, axis=0, mode="wrap") == samples[:, 1:]).all()
        for phase in range(len(wanted))
    )
    page.keyboard.press("Escape")
    assert not sample(page, 8)[:, 1:].any()


def test_a_display_whose_frames_do_not_fit_the_codes_is_refused(page, served):
    consent(page, served, 144)
    expect(page.locator("#consent-problem")).to_contain_text("Set it to 60 or 120 Hz")
    assert not sample(page, 8)[:, 1:].any()
