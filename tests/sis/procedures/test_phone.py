"""A sheet in Chromium on a phone: with no connection, and with a colleague at once."""

import itertools
from types import SimpleNamespace

import pytest
from django.core.servers.basehttp import WSGIRequestHandler
from django.templatetags.static import static

from apps.sis.models import ProofLine
from tests.sis.procedures.bench import PHONE, line_of

pytestmark = pytest.mark.browser
TRIP = "Raise the input of PT-1"


def step(page, words):
    return page.locator(".proof-line", has_text=words)


def enter(page, words, text, side="As found"):
    box = step(page, words).get_by_role("textbox", name=side)
    box.fill(text)
    box.press("Enter")


def opened(page_as, role, sheet):
    page = page_as(role, **PHONE)
    page.goto(sheet.get_absolute_url())
    page.wait_for_selector("#filling[data-kept=true]")
    return page


@pytest.fixture
def network(monkeypatch):
    """While not `up`, the server drops every request. Chromium's offline mode does not hold for a service worker."""
    network, parse = SimpleNamespace(up=True), WSGIRequestHandler.parse_request

    def parse_or_drop(handler):
        handler.close_connection = True
        return network.up and parse(handler)

    monkeypatch.setattr(WSGIRequestHandler, "parse_request", parse_or_drop)
    return network


def test_nothing_is_lost_when_the_connection_drops_and_the_page_is_closed(page_as, bench, network):
    from playwright.sync_api import expect

    sheet = bench.open()
    page = opened(page_as, "technician", sheet)
    with page.expect_response("**/operations/"):
        step(page, "Agree the test").get_by_role("button", name="Done").tap()
    expect(page.locator("#save-status")).to_have_text("Saved")

    network.up = False
    enter(page, TRIP, "12,9 barg")
    expect(step(page, TRIP)).to_contain_text("Out of tolerance as found")
    enter(page, TRIP, "12.0", "As left")
    enter(page, "Note the response time", "1,200")
    expect(step(page, "Note the response time")).to_contain_text("could mean 1200 or 1.200")
    expect(page.locator("#progress")).to_contain_text("1 unreadable")
    expect(page.locator("#save-status")).to_have_text("No connection · 2 edits kept in this browser")
    step(page, TRIP).get_by_role("textbox", name="Note").fill("Zero had drif")
    context = page.context
    page.close()

    page = context.new_page()
    page.goto(sheet.get_absolute_url())
    expect(step(page, "Agree the test").get_by_role("button", name="Done")).to_have_attribute("aria-pressed", "true")
    expect(step(page, TRIP).get_by_role("textbox", name="As found")).to_have_value("12.9")
    page.get_by_role("link", name="Review and sign").tap()
    expect(step(page, "Note the response time").get_by_role("textbox", name="As found")).to_be_focused()
    enter(page, "Note the response time", "1,2")
    page.get_by_role("link", name="Review and sign").tap()
    expect(page.get_by_text("Signing needs a connection")).to_be_visible()
    assert line_of(sheet, TRIP).found is None

    network.up = True
    expect(page.locator("#save-status")).to_have_text("Saved")
    line = line_of(sheet, TRIP)
    assert (line.found, line.left, line.note, line.entered_by) == (
        12.9,
        12,
        "Zero had drif",
        ["Technician"],
    )
    assert line_of(sheet, "Note the response time").found == 1.2
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    page.locator(".account summary").tap()
    page.get_by_role("button", name="Sign out").tap()
    page.wait_for_url("**/sign-in/**")
    assert page.evaluate("caches.keys()") == []


def test_two_readings_of_one_step_are_both_shown_and_one_too_late_is_kept(page_as, bench, network):
    from playwright.sync_api import expect

    sheet = bench.open()
    page = opened(page_as, "technician", sheet)
    network.up = False
    enter(page, TRIP, "12.9")
    bench.write({line_of(sheet, TRIP): {"found": 12.1}, line_of(sheet, "Inspect PT-1"): {"found_result": "pass"}})
    network.up = True
    cards = page.locator(".grid-problems")
    expect(cards.locator("blockquote")).to_have_text(["12.9", "12.1"])
    expect(step(page, "Inspect PT-1")).to_have_attribute("data-state", "passed")
    with page.expect_response("**/operations/"):
        cards.get_by_role("button", name="Keep mine").tap()
    assert line_of(sheet, TRIP).found == 12.9

    network.up = False
    enter(page, TRIP, "12.05", "As left")
    bench.sign(sheet, incomplete=True)
    network.up = True
    expect(page.locator(".proof-bar")).to_contain_text("has signed this sheet")
    expect(cards).to_contain_text("12.05")
    page.get_by_role("link", name="Show it").tap()
    expect(page.locator("#outcome")).to_contain_text("counts as down")
    expect(cards).to_contain_text("12.05")


def test_the_phone_judges_every_entry_as_the_server_does(page_as, plant):
    values, results = (None, -1, 0, 5, 10, 10.5), ("", "pass", "fail")
    asked = [("check", None, None), *(("reading", *limits) for limits in itertools.product((None, 0), (None, 10)))]
    names = ("kind", "low", "high", "found", "found_result", "left", "left_result")
    lines = [
        dict(zip(names, (*step, *entries), strict=True))
        for step, *entries in itertools.product(asked, values, results, values, results)
    ]
    page = page_as("viewer")
    page.goto("/")
    judge = "async ([url, lines]) => lines.map((await import(url)).stateOf)"
    assert page.evaluate(judge, [static("sis/procedures/judging.js"), lines]) == [
        ProofLine(**line).state for line in lines
    ]
