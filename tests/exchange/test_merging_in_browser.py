"""Importing again, as a person does it."""

import pytest
from playwright.sync_api import expect

from apps.hazop.models import Cause, Consequence
from apps.lopa import models as lopa
from apps.studies.models import Recommendation, Study
from tests.exchange.importing import imported
from tests.exchange.merging import SYSTEM, WORKBOOK, edited, lines_of, team_edits, without

pytestmark = pytest.mark.browser
CORRECTED = WORKBOOK.replace("fials", "fails").replace("LAHH-103", "LAHH-104").replace("Pump P-101", "Feed pump")


@pytest.fixture
def page(page_as, plant):
    page = page_as("engineer")
    imported(SYSTEM, plant, "hazop", WORKBOOK)
    return page


def preview(page, content, way=None):
    page.goto("/plants/unit-1/exchange/")
    file = {"name": "revised.csv", "mimeType": "text/csv", "buffer": content.encode()}
    page.get_by_label("File", exact=True).set_input_files(file)
    page.get_by_role("button", name="Upload").click()
    page.get_by_role("button", name="Continue").click()
    if way:
        page.get_by_label("What if the file and the study differ?").select_option(label=way)
    page.get_by_role("button", name="Continue").click()
    page.get_by_role("heading", name="The file against the study").wait_for()


def commit(page):
    page.get_by_role("button", name="Import").click()
    page.get_by_role("link", name="Open it").wait_for()


@pytest.mark.postgresql
def test_a_corrected_workbook_shows_old_and_new_and_waits_for_a_colleagues_edit(page, plant):
    preview(page, CORRECTED)
    expect(page.locator("del")).to_have_text(["LAHH-103", "fials", "Pump", "P-101"])
    expect(page.locator("ins")).to_have_text(["LAHH-104", "fails", "Feed", "pump"])

    team_edits(Cause.objects.get(text__contains="fials"), text="LV-101 sticks")
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_text("have changed since the preview")).to_be_visible()
    expect(page.get_by_text("Both have changed it from “LV-101 fials closed”")).to_be_visible()
    assert lines_of(plant)[-1][0] == "Pump P-101"

    page.get_by_label("Cause: LV-101 sticks").select_option(label="Take the file's")
    page.get_by_role("button", name="Apply my choices").click()
    commit(page)
    lines = lines_of(plant)
    assert (len(lines), lines[0][2], lines[0][4][1:], lines[-1][0]) == (
        *(5, "LV-101 fails closed", ["LAHH-104 trip"], "Feed pump"),
    )


def test_dropped_rows_are_matched_kept_or_removed_and_then_the_study_equals_the_file(page, plant, add):
    flare, dry = (Consequence.objects.get(text__contains=words) for words in ("flare", "runs dry"))
    add(lopa.Cause(scenario=add(lopa.Scenario(study=Study.objects.get(), title="Seal fire")), consequence=dry))
    revised = WORKBOOK.replace("The drum overflows to the flare,,2", "Smoke over the village,,3")
    revised = without(without(without(revised, "Cooler"), "Suction"), "feed pump stops")
    preview(page, revised)
    expect(page.get_by_text("The LOPA of “Seal fire” depends on it")).to_be_visible()
    page.get_by_label("Consequence: The drum").select_option(label="It is now row 3, “Smoke over the village”")
    page.get_by_label("Deviation: More temperature").select_option(label="Remove it")
    page.get_by_role("button", name="Import").click()
    expect(page.get_by_text("The preview now follows your choices")).to_be_visible()
    commit(page)
    assert [line[3][:9] for line in lines_of(plant)] == ["Liquid re", "Smoke ove", "Gas is cu", "The pump "]
    assert Consequence.objects.get(pk=flare.pk).text == "Smoke over the village"

    preview(page, revised, "Take what the file says")
    page.get_by_label("Node: Pump P-101").select_option(label="Remove it, and unlink the LOPA")
    page.get_by_role("button", name="Apply my choices").click()
    commit(page)
    assert [line[3][:9] for line in lines_of(plant)] == ["Liquid re", "Smoke ove"]


def test_an_edited_export_reopens_nothing(page, plant):
    page.goto("/plants/unit-1/exchange/")
    with page.expect_download() as download:
        page.get_by_role("row", name="study").get_by_role("link", name=".csv").first.click()
    team_edits(Recommendation.objects.get(number=1), state="verified", owner="Maintenance")
    export = edited(download.value.path().read_bytes(), lambda lines: lines[0].update(Severity="5"))
    preview(page, export, "Take what the file says")
    page.get_by_role("link", name="Changed only in the study").click()
    expect(page.get_by_label("Recommendation: state")).to_have_value("study")
    commit(page)
    assert Recommendation.objects.values_list("state", "owner").get(number=1) == ("verified", "Maintenance")
    assert lines_of(plant)[0][5] == "5"
