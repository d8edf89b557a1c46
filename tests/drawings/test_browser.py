"""Drawings as a team uses them, in Chromium."""

import io
import re

import pypdfium2
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image
from playwright.sync_api import expect

from apps.drawings.models import Mark
from apps.drawings.services import uploading
from apps.drawings.services.filing import Filing, file_sheets
from apps.plants.models import Item, Node
from apps.studies.models import Study, StudyNode
from tests.drawings.at_drawing import FILES, PATIENCE_MS, AtDrawing, places_in
from tests.reviews.test_reports import fetch_pdf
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


def test_a_hazop_is_held_around_a_drawing_and_its_next_revision_arrives(page_as, api, add):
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

    # The report ends with the sheet, at its own size, with the mark and a legend.
    *_, marked = pypdfium2.PdfDocument(fetch_pdf(api, study.pk))
    assert marked.get_size() == pytest.approx(pypdfium2.PdfDocument(FILES / "plain.pdf")[0].get_size(), rel=1e-3)
    assert all(words in marked.get_textpage().get_text_range() for words in ("44-PID-001", "3001A", "Feed drum"))
    picture = marked.render(scale=0.5).to_pil().convert("RGB")
    red, _, blue = picture.getpixel((0.3 * picture.width, 0.08 * picture.height))
    assert red > 240 and blue < 220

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


def test_colleagues_mark_a_scan_with_undo_and_by_keyboard(page_as, plant, actor, add):
    Image.new("L", (900, 600), 255).save(scan := io.BytesIO(), "PNG")
    sheet = uploading.upload(actor, plant, SimpleUploadedFile("scan.png", scan.getvalue())).sheets.get()
    file_sheets(actor, plant, [Filing(sheet, "PID-7", "0")])
    add(Node(name="Drum"))
    page, other = page_as("engineer"), page_as("viewer")
    for each in (page, other):
        each.goto(sheet.get_absolute_url())
    drawing, colleague = AtDrawing(page).says(".dv-notices", sheet.problem), AtDrawing(other)
    expect(colleague.viewer.get_by_role("button", name="Highlight")).to_have_count(0)

    drawing.button("Highlight").drag((0.2, 0.3), (0.8, 0.3)).saved()
    colleague.says(".dv-side [aria-label='Marked nodes']", "Drum")
    red, _, blue, opacity = colleague.paint_at((0.5, 0.3))
    assert red > 240 and blue < 30 and 0 < opacity < 255
    drawing.button("Undo").saved()
    colleague.says(".dv-side [aria-label='Marked nodes']", "None.")
    assert colleague.paint_at((0.5, 0.3))[3] == 0
    drawing.button("Redo").button("Erase").click((0.5, 0.3)).saved()
    assert not Mark.objects.exists()
    colleague.says(".dv-side [aria-label='Marked nodes']", "None.")
    assert not colleague.is_painted()

    # The cross is in the middle of the sheet.
    page.keyboard.press("t")
    page.keyboard.press("Space")
    page.get_by_role("dialog").get_by_label("Tag").fill("PT-77")
    page.keyboard.press("Enter")
    colleague.says(".dv-side", "In no node (1)")
    place = sheet.tags.get()
    assert (place.tag, place.x, place.y) == ("PT-77", pytest.approx(0.5, rel=0.01), pytest.approx(0.5, rel=0.01))
    assert colleague.is_painted()
    for key in ("h", "Space", "ArrowRight"):
        page.keyboard.press(key)
    drawing.pixels()
    for key in ("Space", "Enter"):
        page.keyboard.press(key)
    drawing.says(".dv-side", "Take 1 tag as its items")

    other.get_by_label("Find a tag").fill("pt 7")
    other.keyboard.press("Enter")
    colleague.says(".dv-card", "Under the marks of Drum")


def test_a_phone_has_room_for_the_sheet_under_the_rows(page_as, plant, actor, add):
    sheet = uploading.upload(actor, plant, SimpleUploadedFile("a.pdf", (FILES / "plain.pdf").read_bytes())).sheets.get()
    study = add(Study(name="Feed section"))
    add(StudyNode(study=study, node=add(Node(name="Drum", intent="Holds the feed")), position=1))
    file_sheets(actor, plant, [Filing(sheet, "PID-7", "0")], study)
    page = page_as("engineer", viewport={"width": 390, "height": 800})
    page.goto(f"{study.url_of('hazop:worksheet')}?drawing=1")
    AtDrawing(page)
    assert page.locator(".dv-stage").bounding_box()["height"] > 250
    assert page.locator(".ws-frame").bounding_box()["height"] > 150
