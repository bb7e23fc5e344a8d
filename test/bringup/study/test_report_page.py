"""The report in a real browser."""

import shutil

import pytest

pytest.importorskip("playwright")

from playwright.sync_api import expect

from support.browser import check_accessible, chromium

pytestmark = pytest.mark.slow

PICTURE = "canvas => canvas.toDataURL()"


@pytest.fixture
def page():
    with chromium() as browser:
        page, problems = browser.new_page(viewport={"width": 390, "height": 800}), []
        page.on("pageerror", problems.append)
        page.on(
            "request", lambda sent: sent.url.startswith(("file:", "data:")) or problems.append(sent)
        )
        yield page
        assert not problems
        assert page.evaluate("window.hacked") is None


def test_the_slider_moves_the_chair_and_answers_why_it_stopped(ride, cli, tmp_path, page):
    assert cli("report", ride.folder, "-o", tmp_path / "r.html").status == 0
    page.goto((tmp_path / "r.html").as_uri())
    expect(page.locator(".status")).to_contain_text("15:10:00")
    at_first = page.locator("canvas").evaluate(PICTURE)
    page.locator(".slider").fill(f"{int(ride.began_s) + 5}")
    expect(page.locator(".status")).to_contain_text("Driving")
    expect(page.locator(".command")).to_contain_text("left, refused (on a trip)")
    expect(page.get_by_label("Evidence: left")).to_have_js_property("value", 0.25)
    assert page.locator("canvas").evaluate(PICTURE) != at_first
    clock = f"15:10:{int(ride.stopped_s + 0.05):02}"
    page.locator(".clock").fill(clock)
    expect(page.locator(".status")).to_have_text(f"{clock} The emergency stop was pressed")
    page.reload()
    page.get_by_role("button", name=clock).dblclick()
    expect(page.locator(".remedy")).to_contain_text("a carer must reset it")
    expect(page.get_by_role("cell", name=ride.odd_place)).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    check_accessible(page)


def test_a_study_opens_on_its_summary_and_saves_its_figure(ride, cli, tmp_path, page):
    shutil.copytree(ride.folder, tmp_path / "again")
    assert cli("report", ride.folder, tmp_path / "again", "-o", tmp_path / "r.html").status == 0
    page.goto((tmp_path / "r.html").as_uri())
    expect(page.get_by_role("columnheader", name="=1+1;@x")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF").first.click()
    assert download.value.path().read_bytes().startswith(b"%PDF")
    page.get_by_role("heading", name="again (<b>P03").click()
    expect(page.locator(".status").last).to_contain_text("15:10:00")
