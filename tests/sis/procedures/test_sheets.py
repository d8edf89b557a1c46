"""Filling in, signing and correcting a sheet, and what the records and the live figure make of it."""

import io

import pytest
from pypdf import PdfReader

from apps.core.access import Actor
from apps.core.snapshots import take_snapshot
from apps.exchange.plant_file import import_plant, write_plant
from apps.maintenance.models import MaintenanceRecord
from apps.plants.models import Item
from apps.reports.contents import Report
from apps.reports.pdf.drawing import draw
from apps.sis.models import ProofSheet
from apps.sis.procedures.results import results_of
from tests.sis.procedures.bench import line_of, post
from tests.sis.test_study import approve

TRIP, RESPONSE = "Raise the input of PT-1", "Note the response time"
PASSED = ("proof_test", "pass", "", True)
PUT_RIGHT = ("proof_test", "fail", "dangerous_undetected", True)
ALL_PASSED = dict.fromkeys(["PT-1", "LS-1", "XV-1A", "XV-1B"], PASSED)


def item(tag):
    return str(Item.objects.get(tag=tag).pk)


@pytest.mark.parametrize("reading", [11.8, 12.2])
def test_signing_writes_one_record_a_tag_and_moves_the_due_dates(bench, reading):
    sheet = bench.filled({TRIP: {"found": reading}})
    assert bench.records() == {}
    assert bench.sign(sheet, tested_on=bench.site.day(-2))["state"] == "passed"
    bench.sign(sheet, tested_on=bench.site.day(-2))
    assert bench.records() == ALL_PASSED
    assert set(bench.due().values()) == {str(bench.site.day(363))}


def test_out_of_tolerance_as_found_is_a_failure_even_when_put_right(bench):
    before = bench.site.assessed().live.figure
    assert bench.sign(bench.filled({TRIP: {"found": 12.21, "left": 12}}))["state"] == "put right"
    after = bench.site.assessed()
    assert bench.records() == ALL_PASSED | {"PT-1": PUT_RIGHT}
    assert "found 12.21 barg; left 12 barg" in MaintenanceRecord.objects.get(tag="PT-1").note
    assert after.live.figure > max(before, after.design.figure) and not after.down


@pytest.mark.parametrize("entry", [{"found": 13}, {"found": 12, "left": 13}, {"found_result": "fail"}])
def test_a_failure_that_is_not_put_right_leaves_the_channel_down(bench, entry):
    bench.sign(bench.filled({TRIP: entry}))
    assert bench.records()["PT-1"] == ("proof_test", "fail", "dangerous_undetected", False)
    assert bench.site.assessed().live.figure == pytest.approx(1)


def test_a_step_that_is_not_done_resets_no_due_date_and_hides_no_failure(bench):
    due = bench.due()
    sheet = bench.filled({"Inspect XV-1A": {}, "Inspect PT-1": {}, TRIP: {"found": 13, "left": 12}})
    assert "incomplete" in bench.sign(sheet, 400)["errors"]
    bench.sign(sheet, incomplete=True)
    assert bench.records() == {"PT-1": ("failure", "", "dangerous_undetected", True), "LS-1": PASSED, "XV-1B": PASSED}
    assert {tag for tag, day in bench.due().items() if day == due[tag]} == {"PT-1", "XV-1A"}


def test_a_slow_response_needs_the_tag_at_fault(bench):
    sheet = bench.filled({RESPONSE: {"found": 14, "left": 8}})
    assert "which tag was at fault" in str(bench.sign(sheet, 400))
    bench.write({line_of(sheet, RESPONSE): {"blamed": bench.site.function.pk}}, 400)
    bench.write({line_of(sheet, RESPONSE): {"blamed": item("XV-1B")}})
    bench.sign(sheet)
    assert bench.records() == ALL_PASSED | {"XV-1B": PUT_RIGHT}


def test_a_test_of_some_tags_records_only_those_and_nobody_opens_it_twice(bench):
    sheet = bench.filled(items=[item("PT-1")])
    again = post(bench.technician, "proof-sheets", 400, plant=bench.plant.code, procedure=bench.procedure.pk)
    assert "TS-1 is open" in str(again)
    assert bench.open(items=[item("XV-1A")]).label == "TS-2"
    bench.sign(sheet)
    assert bench.records() == {"PT-1": PASSED}


def test_nobody_signs_an_empty_sheet_a_future_day_or_what_they_have_not_seen(bench):
    sheet = bench.open()
    assert "No step" in str(bench.sign(sheet, 400, incomplete=True))
    seen = results_of(sheet).fingerprint
    bench.write({line_of(sheet, TRIP): {"found": 13}})
    assert "seen" in bench.sign(sheet, 400, incomplete=True, seen=seen)["errors"]
    assert "tested_on" in bench.sign(sheet, 400, incomplete=True, tested_on=bench.site.day(1))["errors"]
    assert bench.records() == {}


def test_an_overwritten_failure_stays_legible_and_a_signed_sheet_cannot_change(bench):
    sheet = bench.filled({TRIP: {"found": 13}})
    url = f"/api/v1/proof-sheets/{sheet.pk}/"
    assert bench.technician.delete(url).status_code == 403
    assert bench.write({line_of(sheet, TRIP): {"found": 12}})["rows"][0]["struck_out"] == ["13 barg"]
    bench.sign(sheet)
    assert "cannot change" in str(bench.write({line_of(sheet, TRIP): {"found": 11.9}}, 400))
    assert bench.engineer.patch(url, {"remarks": "Later"}, format="json").status_code == 400
    assert bench.engineer.delete(url).status_code == 400


def test_a_deleted_sheet_does_not_come_back_beside_its_successor(bench):
    first = bench.filled()
    assert bench.engineer.delete(f"/api/v1/proof-sheets/{first.pk}/").status_code == 204
    bench.open()
    restore = {"plant": bench.plant.code, "operations": [{"action": "restore", "type": "proof_sheet", "id": first.pk}]}
    post(bench.technician, "operations", 403, **restore)
    assert "TS-2 is open" in str(post(bench.engineer, "operations", 400, **restore))


def test_only_an_engineer_corrects_and_only_the_wrong_record_is_replaced(bench, client_as):
    bench.sign(first := bench.filled({TRIP: {"found": 21}}))
    kept = set(MaintenanceRecord.objects.exclude(tag="PT-1"))
    post(bench.technician, "proof-sheets", 403, plant=bench.plant.code, corrects=first.pk, reason="Misread")
    second = bench.correct(first)
    bench.write({line_of(second, TRIP): {"found": 12}})
    bench.sign(second, 403)
    assert bench.site.assessed().down
    bench.sign(second, by=bench.engineer)
    assert bench.records() == ALL_PASSED and kept < set(MaintenanceRecord.objects.all())
    assert not bench.site.assessed().down
    assert "stands in its place" in client_as("viewer").get(first.get_absolute_url()).text


def test_a_correction_of_the_day_moves_every_record_and_keeps_a_repair(bench):
    bench.sign(first := bench.filled({TRIP: {"found": 21}}), tested_on=bench.site.day(-5))
    bench.site.change(MaintenanceRecord.objects.get(tag="PT-1"), finished=str(bench.site.day(-1)))
    bench.sign(bench.correct(first), by=bench.engineer, tested_on=bench.site.day(-7))
    assert bench.records() == ALL_PASSED | {"PT-1": PUT_RIGHT}
    assert bench.due()["XV-1A"] == str(bench.site.day(358))


def test_a_failure_that_the_maintenance_system_also_reported_is_pointed_out(bench, client_as):
    [order] = bench.site.failures("PT-1", 1)
    sheet = bench.filled({TRIP: {"found": 13, "left": 12}})
    text = client_as("technician").get(f"{sheet.get_absolute_url()}sign/").text
    assert "count twice" in text and order in text


def test_a_failure_that_no_rate_can_count_is_pointed_out(bench, client_as):
    bench.sign(sheet := bench.filled({TRIP: {"found": 13, "left": 12}}))
    said, viewer = "No failure rate can count the failure of PT-1", client_as("viewer")
    assert said not in viewer.get(sheet.get_absolute_url()).text
    bench.site.change(bench.plant, observed_from=None)
    assert said in viewer.get(sheet.get_absolute_url()).text


def test_the_sif_says_that_an_unsigned_sheet_holds_a_failure(bench, client_as):
    sheet, viewer = bench.filled({TRIP: {"found": 13}}), client_as("viewer")
    assert "holds a failure and is not signed" in viewer.get(bench.site.function.get_absolute_url()).text
    bench.sign(sheet)
    assert "holds a failure" not in viewer.get(bench.site.function.get_absolute_url()).text


def test_a_failure_that_stays_unsigned_overnight_is_an_alert(bench):
    drift = approve(bench.site)
    sheet = bench.filled({TRIP: {"found": 13}})
    assert "sif-failure-unsigned" not in drift()
    assert drift(days=1)["sif-failure-unsigned"].url == sheet.get_absolute_url()
    bench.sign(sheet)
    assert "sif-failure-unsigned" not in drift(days=1)


def test_the_blank_form_and_the_signed_sheet_are_printed(bench):
    def printed(report, row):
        pages = PdfReader(io.BytesIO(draw(Report(report, take_snapshot(row))))).pages
        return " ".join(" ".join(page.extract_text() for page in pages).split())

    form = printed("procedure", bench.procedure)
    assert "11.8 to 12.2 barg" in form and "Tested by" in form and "Contents" not in form and "Page 1 of" in form
    sheet = bench.filled({TRIP: {"found": 12.9, "left": 12.05, "note": "<b>Zero</b> had drifted"}})
    bench.sign(sheet)
    signed = printed("test_sheet", sheet)
    assert all(words in signed for words in ("12.9 barg", "12.05 barg", "<b>Zero</b> had drifted", "Signed by"))


def test_a_copy_of_the_plant_has_the_sheets_with_its_own_tags_and_records(bench):
    bench.sign(bench.filled({TRIP: {"found": 13, "left": 12}}))
    write_plant(bench.plant, file := io.BytesIO())
    copy = import_plant(Actor.system(), file.getvalue(), code="copy")
    sheet = ProofSheet.objects.get(plant=copy)
    records = MaintenanceRecord.objects.filter(plant=copy)
    assert sheet.records == {str(record.item_id): str(record.pk) for record in records}
    assert {each.item_id for each in results_of(sheet).tags} == sheet.records.keys()
    assert take_snapshot(sheet.procedure)["proof_test"]["outdated"] == []
