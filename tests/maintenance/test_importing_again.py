"""An export beside the feed: what the sheet does not say is kept, and what it changes is shown first."""

from itertools import permutations

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.core.access import Actor
from apps.core.writing import writing
from apps.maintenance.intake import receive
from apps.maintenance.models import MaintenanceRecord, WorkOrderCode
from apps.plants.services import ensure_items
from tests.exchange.importing import imported, read_for

FAILURE = {
    "external_id": "7001",
    "source": "SAP",
    "line": "10",
    "tag": "TI-1336",
    "started": "2019-05-02T08:30:15",
    "finished": "2019-05-03T10:00",
    "kind": "failure",
    "failure_mode": "dangerous_undetected",
    "cost": 120.5,
    "note": "Drifted\nhigh",
}
OVERLAP = (
    "Order,Tag,Start,Finish,Order type,Failure mode,Cost,Description\n"
    "7001,ti 1336,2019-05-02,,ZM01,,,\n"
    "7002,TI-1336,2019-06-02,2019-06-04,,,,\n"
)


def feed(plant, *records):
    receive(Actor.system(), plant, records)


def stored(*names):
    return sorted(MaintenanceRecord.objects.values_list(*names))


@pytest.fixture
def bring_in(plant, actor, item):
    return lambda text, **answers: imported(actor, plant, "maintenance", text, **answers)


def several(*tags):
    return "Order,Tag,Start,Kind\n" + "".join(f"9,{tag},2019-05-02,failure\n" for tag in tags)


@pytest.mark.parametrize("first", list(permutations("AB")))
def test_an_order_of_several_tags_is_the_same_in_any_order_and_in_part(bring_in, first):
    bring_in(several(*(f"{letter}-1" for letter in first)), several_tags="yes")
    for tags in (["B-1", "A-1"], ["B-1"], ["A-1"], ["C-1", "B-1"], ["B-1", "C-1", "A-1"]):
        assert bring_in(several(*tags)).counts["corrected"] == 0
    assert stored("tag", "line") == [("A-1", ""), ("B-1", "B1"), ("C-1", "C1")]


def test_another_tag_corrects_an_order_unless_it_is_said_to_add_one(bring_in):
    bring_in(several("A-1"))
    [correction] = bring_in(several("B-1")).corrections
    assert (correction.field, correction.old, correction.new) == ("tag", "A-1", "B-1")
    bring_in(several("A-1"), other_tag="added")
    assert stored("tag") == [("A-1",), ("B-1",)]


def test_a_row_that_fits_two_lines_of_the_feed_is_refused(plant, item):
    feed(plant, FAILURE, FAILURE | {"line": "20"})
    assert "2 stored records" in read_for(plant, "maintenance", OVERLAP).findings.listed()[0].message


def test_further_columns_join_the_note_and_leave_the_rest_of_it(plant, bring_in):
    feed(plant, FAILURE)
    for shift, corrected in (("A", 1), ("B", 1), ("B", 0)):
        assert bring_in(f"Order,Tag,Start,Shift\n7001,TI-1336,2019-05-02,{shift}\n").counts["corrected"] == corrected
    assert stored("note") == [("Drifted\nhigh\nShift: B",)]


def test_a_cancelled_order_is_withdrawn_with_all_that_the_row_names(plant, bring_in):
    orders = [FAILURE | {"external_id": order, "source": ""} for order in "1234"]
    feed(plant, *orders, *(order | {"line": "20", "tag": "PT-1"} for order in orders[1:3]))
    sheet = "Order,Tag,Start,Status\n1,TI-1336,,CAN\n2,,,CAN\n3,PT-1,,CAN\n8,PT-1,,CAN\n"
    assert read_for(plant, "maintenance", sheet).shown() == []
    assert bring_in(sheet).counts == {"records added": 0, "corrected": 0, "already there": 0, "withdrawn": 4}
    assert stored("external_id", "tag") == [("3", "TI-1336"), ("4", "TI-1336")]
    assert "withdrawn" not in bring_in(sheet).counts and MaintenanceRecord.all_objects.count() == 6


def test_an_older_export_neither_cancels_nor_corrects(plant, bring_in):
    feed(plant, FAILURE | {"modified": "2019-06-01"})
    for status in ("CAN", "COMP"):
        outcome = bring_in(f"Order,Tag,Start,Status,Changed on\n7001,TI-1336,2019-05-01,{status},2019-05-20\n")
        assert not outcome.corrections


def test_the_plants_own_tags_settle_which_column_holds_them(plant, item):
    with writing(Actor.system(), plant, "Added a tag") as batch:
        ensure_items(batch, ["10009911"])
    sheet = "Order,Functional loc.,Equipment,Start\n1,AREA-4,10009911,2019-05-02\n"
    assert read_for(plant, "maintenance", sheet).rows[0]["tag"] == "10009911"


def test_a_commit_does_only_what_its_preview_showed(plant, item, api):
    feed(plant, FAILURE)
    file = SimpleUploadedFile("orders.csv", OVERLAP.encode())
    sent = api.post("/api/v1/imports/", {"plant": "unit-1", "kind": "maintenance", "file": file}, format="multipart")
    url, first = f"/api/v1/imports/{sent.json()['id']}/commit/?seen=", sent.json()["foreseen"]
    assert first["corrections"] == [{"what": "7001: TI-1336", "field": "work-order code", "old": "", "new": "ZM01"}]

    feed(plant, FAILURE | {"external_id": "7002", "started": "2019-06-02", "finished": "2019-06-09"})
    refused = api.post(url + first["fingerprint"])
    assert (refused.status_code, stored("code")) == (409, [("",), ("",)])

    feed(plant, FAILURE | {"external_id": "7003"}, FAILURE | {"cost": 7})
    assert api.post(url + refused.json()["current"]["foreseen"]["fingerprint"]).status_code == 200
    assert stored("code", "cost") == [("", 120.5), ("", 120.5), ("ZM01", 7)]


def preview(page, content):
    page.goto("/plants/unit-1/exchange/?kind=maintenance")
    file = {"name": "orders.csv", "mimeType": "", "buffer": content if isinstance(content, bytes) else content.encode()}
    page.get_by_label("File", exact=True).set_input_files(file)
    page.get_by_role("button", name="Upload").click()
    while not page.get_by_role("heading", name="What importing will do").count():
        if question := page.get_by_label("Can an order cover several").all():
            question[0].select_option("yes")
        with page.expect_navigation():
            page.get_by_role("button", name="Continue").click()
    counts = [int(text) for text in page.locator(".figures dd").all_inner_texts()]
    rows = page.get_by_role("region", name="Corrections").locator("tbody tr").all()
    return counts, [row.get_by_role("cell").all_inner_texts() for row in rows]


def commit(page):
    page.get_by_role("button", name="Import").click()
    page.get_by_role("link", name="Open it").wait_for()


@pytest.mark.browser
@pytest.mark.postgresql
def test_an_export_that_overlaps_the_feed_keeps_what_it_does_not_say(page_as, plant, item):
    feed(plant, FAILURE, FAILURE | {"external_id": "7002", "started": "2019-06-02", "finished": None})
    before = MaintenanceRecord.objects.get(external_id="7001").content()
    page = page_as("engineer")
    assert preview(page, OVERLAP) == (
        [0, 2, 0],
        [["7002: TI-1336", "Finished", "open", "2019-06-04"], ["7001: TI-1336", "Work-order code", "–", "ZM01"]],
    )
    feed(plant, FAILURE | {"external_id": "7002", "started": "2019-06-02", "finished": "2019-06-09"})
    page.get_by_role("button", name="Import").click()
    page.get_by_text("changed here since the preview").wait_for()
    assert page.get_by_role("cell", name="2019-06-09").count() == 1
    commit(page)
    assert MaintenanceRecord.objects.get(external_id="7001").content() == before | {"code": "ZM01"}
    assert stored("kind", "failure_mode") == [("failure", "dangerous_undetected")] * 2


@pytest.mark.browser
def test_another_order_of_rows_and_our_own_file_change_nothing(page_as, plant, item, add):
    page = page_as("engineer")
    preview(page, several("TI-1336", "PT-1"))
    commit(page)
    assert preview(page, several("PT-1", "TI-1336")) == ([0, 0, 2], [])
    commit(page)
    assert stored("tag") == [("PT-1",), ("TI-1336",)]

    add(WorkOrderCode(code="PM01", kind="preventive"))
    coded = {"tag": "ti1336", "started": "2019-05-02T01:00Z", "code": "pm01", "note": "=a\xa0b\r\nc", "cost": 1 / 3}
    others = [{}, {"kind": "failure"}, {"code": "ZZ"}, {"cost": 1.234, "source": "Maximo"}]
    feed(plant, FAILURE, *(coded | other | {"external_id": f"0{n}"} for n, other in enumerate(others)))
    own = page.request.get("/plants/unit-1/maintenance/?format=csv").body()
    assert preview(page, own) == ([0, 0, 7], [])


@pytest.mark.parametrize(
    ("fed", "listed"), [("000004000123", "4000123"), ("7001", "7001.0"), ("7001", "7 001"), ("71", "0071")]
)
def test_an_order_is_known_however_its_number_is_formatted(plant, bring_in, fed, listed):
    feed(plant, FAILURE | {"external_id": fed})
    assert bring_in(f"Order,Tag,Start\n{listed},TI-1336,2019-05-02\n").counts["already there"] == 1


def test_a_reported_day_does_not_replace_a_stored_start(plant, bring_in):
    feed(plant, FAILURE)
    sheet = "Order,Tag,Actual start,Reported date\n7001,TI-1336,,2019-04-20\n"
    assert read_for(plant, "maintenance", sheet).rows[0]["kind"] == "failure"
    assert not bring_in(sheet).corrections


def test_a_cancelled_twin_does_not_take_the_id_of_a_row_that_has_none(bring_in):
    bring_in("Tag,Start,Status\nTI-1336,2019-05-02,Cancelled\nTI-1336,2019-05-02,Passed\n")
    bring_in("Tag,Start,Status\nTI-1336,2019-05-02,Passed\n")
    assert stored("note") == [("Status: Passed",)]


@pytest.mark.parametrize("kind", ["maintenance", "tags"])
def test_a_column_of_new_tags_is_not_passed_over_for_their_known_equipment(plant, item, kind):
    assert read_for(plant, kind, "Equipment,Tag,Start\nTI-1336,TE-9,2019-05-02\n").rows[0]["tag"] == "TE-9"
