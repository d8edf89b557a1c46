"""Drawings as a team uses them, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from apps.drawings.models import Mark
from apps.plants.models import Item
from apps.studies.models import Study
from tests.drawings.at_drawing import FILES, PATIENCE_MS, AtDrawing, places_in
from tests.scribe import Scribe, written

pytestmark = pytest.mark.browser

PLACES = places_in("plain.pdf")
FIRST_LINE = {"V-301", "PSV-3000A", "XV-3001A", "PSV-3002A", "FIC-3003A", "PDT-3004", "AT-3005"}


def upload(page, name, revision):
    page.set_input_files("input[type=file]", FILES / name)
    page.get_by_role("link", name="Confirm number and revision").click(timeout=PATIENCE_MS)
    expect(page.get_by_label("Drawing number")).to_have_value("44-PID-001")
    expect(page.get_by_label("Revision", exact=True)).to_have_value(revision)
    page.get_by_role("button", name="File the ticked sheets").click()


def test_a_hazop_is_held_around_a_drawing_and_its_next_revision_arrives(page_as, plant, add):
    study = add(Study(name="Feed section"))
    page = page_as("engineer")
    page.goto(study.url_of("drawings:study"))
    upload(page, "plain.pdf", "A")
    assert [str(record) for record in study.drawings.all()] == ["44-PID-001 rev. A"]
    assert not Item.objects.exists()

    # A node is highlighted, and takes its tags.
    page.get_by_role("link", name="Open", exact=True).click()
    drawing = AtDrawing(page).button("Highlight")
    page.get_by_label("Name").fill("Feed drum")
    page.keyboard.press("Enter")
    drawing.drag((0.05, 0.145), (0.5, 0.145), PLACES["V-301"]).says(".dv-side", "Take 1 tag as its items")
    drawing.button("Area").drag((0.14, 0.05), (0.73, 0.235)).says(".dv-side", "Take 7 tags as its items")
    drawing.button("Take 7 tags as its items").saved().says(".dv-side", f"In no node ({len(PLACES) - 7})")
    assert set(Item.objects.values_list("tag", "node__name")) == {(tag, "Feed drum") for tag in FIRST_LINE}

    # Beside the rows: a click types the tag into what is being typed, and the row's tags light up.
    scribe, drawing = Scribe(page, study), AtDrawing(page)
    scribe.do("No flow", "<Tab>", "The valve")
    drawing.button("Fit").click(PLACES["XV-3001A"])
    scribe.do("fails closed", "<Tab>", "The drum runs dry", "<Tab Tab Tab Tab>")
    drawing.lit("XV-3001A").button("Fit").click(PLACES["FIC-3003A"])
    scribe.do("<Tab>").saved()
    assert written(study) == [
        ("1.1.1.1", "No flow", "The valve XV-3001A fails closed", "The drum runs dry", "", ["FIC-3003A"], [])
    ]
    drawing.lit("FIC-3003A", "XV-3001A")
    scribe.at("Add a deviation")
    drawing.lit()

    # The same in a second window.
    with page.expect_popup() as opened:
        page.get_by_role("button", name="Second window").click()
    projector = AtDrawing(opened.value)
    expect(drawing.viewer).to_be_hidden()
    scribe.at("runs dry")
    projector.lit("FIC-3003A", "XV-3001A").button("Fit").click(PLACES["E-302"])
    expect(page.locator(".grid-editor textarea")).to_have_value("The drum runs dry E-302 ")
    scribe.do("<Tab>").saved()
    projector.lit("E-302", "FIC-3003A", "XV-3001A")

    # Revision B.
    page.goto(study.url_of("drawings:study"))
    upload(page, "plain-revision-b.pdf", "B")
    later = places_in("plain-revision-b.pdf")
    expect(page.locator("#came a")).to_have_text(sorted(later.keys() - PLACES.keys()))
    expect(page.locator("#went a")).to_have_text(sorted(PLACES.keys() - later.keys()))
    expect(page.locator("#touched tbody tr").first.locator("a")).to_have_text(["Feed drum", "FIC-3503", "FIC-3003A"])
    expect(page.locator("#touched tbody th")).to_have_text(["Feed drum", "In no node"])
    assert study.drawings.get().revision == "A"
    page.get_by_role("button", name="Use revision B").click()
    expect(opened.value.locator("h1")).to_have_text("44-PID-001 rev. B", timeout=PATIENCE_MS)
    page.locator("#sheets").get_by_role("link", name="Feed drum").click()
    AtDrawing(page).says(".dv-notices", "2 dashed marks came from the revision before")
    AtDrawing(page).button("Confirm all").saved()
    assert list(Mark.objects.filter(sheet__revision__label="B").values_list("confirmed", flat=True)) == [True, True]
    expect(page).to_have_url(re.compile("/drawings/sheets/"))
