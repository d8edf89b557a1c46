import pytest
from playwright.sync_api import expect

from apps.core.models import Attachment
from apps.studies.models import Recommendation
from tests.core.test_attachments import photograph

pytestmark = pytest.mark.browser


def choose(page, button, *files):
    with page.expect_file_chooser() as opened:
        page.get_by_role("button", name=button).click()
    opened.value.set_files([{"name": name, "mimeType": "image/jpeg", "buffer": content} for name, content in files])


def test_a_photograph_from_a_phone_with_a_poor_connection(page_as, sheet):
    phone = page_as("engineer", viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True)
    phone.goto(Recommendation.objects.get().get_absolute_url())
    panel = phone.locator(".attachments")
    phone.context.set_offline(True)
    choose(phone, "Take a photo", ("valve.jpg", photograph()))
    expect(panel).to_contain_text("Not sent yet: valve.jpg")
    phone.context.set_offline(False)
    panel.get_by_role("button", name="Try again").click()
    expect(panel.locator("img")).to_have_js_property("naturalWidth", 192)

    panel.get_by_text("Caption").click()
    panel.get_by_label("Caption of valve.jpg").fill("As installed")
    choose(phone, "Attach files", ("test.pdf", b"%PDF"))
    expect(panel.get_by_role("link", name="test.pdf")).to_be_visible()
    panel.get_by_label("Caption of valve.jpg").press("Enter")
    expect(panel.locator("p", has_text="As installed")).to_be_visible()
    panel.get_by_role("button", name="Remove valve.jpg").click()
    panel.get_by_role("button", name="Undo").click()
    expect(panel.get_by_role("link", name="valve.jpg")).to_be_visible()

    choose(phone, "Attach files", ("again.jpg", photograph()))
    expect(panel).to_contain_text("attached already, as “valve.jpg”")
    assert phone.evaluate("document.documentElement.scrollWidth") <= 390
    assert list(Attachment.objects.values_list("name", "caption")) == [("valve.jpg", "As installed"), ("test.pdf", "")]


def test_a_worksheet_row_shows_its_files_to_a_colleague(page_as, sheet, study, plant):
    scribe, colleague = page_as("engineer"), page_as("viewer")
    for page in (scribe, colleague):
        page.goto(f"/plants/{plant.code}/studies/{study.pk}/worksheet/")
    scribe.get_by_text("Liquid carries over").click()
    scribe.keyboard.press("Alt+H")
    choose(scribe, "Attach files", ("drum.jpg", photograph()))
    scribe.get_by_text("Caption").click()
    scribe.get_by_label("Caption of drum.jpg").press_sequentially("Inlet")
    scribe.keyboard.press("Enter")
    expect(scribe.locator("dialog p", has_text="Inlet")).to_be_visible()
    scribe.keyboard.press("Escape")
    expect(scribe.locator("td", has_text="Liquid carries over")).to_contain_text("1 file")
    expect(colleague.get_by_text("1 file")).to_be_visible()
    colleague.reload()
    colleague.get_by_text("1 file").click()
    expect(colleague.get_by_role("link", name="drum.jpg")).to_be_visible()
    expect(colleague.get_by_role("button", name="Attach files")).to_have_count(0)
    assert Attachment.objects.get().row_type == "consequence"
