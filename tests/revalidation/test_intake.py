from datetime import date

import pytest

from apps.core.models import AuditEntry
from apps.revalidation.models import Incident, PlantChange
from tests.exchange.importing import imported, read_for


def counts(receipt):
    return receipt["created"], receipt["updated"], receipt["unchanged"]


@pytest.mark.parametrize("route", ["plant-changes", "incidents"])
def test_sending_again_corrects_and_never_doubles(work, route):
    first = work.entry("N-1", tags=["p 7", "ZZ-1"], nodes=["drum"], modified="2024-05-02T10:00")
    receipt = work.send(route, [first, work.entry("N-2"), work.entry("N-1", source="other")])
    assert receipt == {"created": 3, "updated": 0, "unchanged": 0, "unknown_tags": ["ZZ-1"]}
    entries = AuditEntry.objects.count()
    assert counts(work.send(route, first)) == (0, 0, 1)
    assert counts(work.send(route, first | {"text": "Older", "modified": "2024-05-01"})) == (0, 0, 1)
    assert AuditEntry.objects.count() == entries
    assert counts(work.send(route, work.entry("N-1", text="Better"))) == (0, 1, 0)
    stored = next(row for row in work.rows(route) if row["tags"])
    assert (stored["text"], stored["tags"], stored["nodes"]) == ("Better", ["p 7", "ZZ-1"], [work.drum])
    assert counts(work.send(route, stored, by=work.engineer)) == (0, 0, 1)
    assert counts(work.send(route, work.entry("N-2", withdrawn=True))) == (0, 1, 0)
    assert counts(work.send(route, work.entry("N-2"))) == (0, 0, 1) and len(work.rows(route)) == 2
    assert work.feed.get(f"/api/v1/{route}/").status_code == 403


def test_a_resend_keeps_an_engineers_corrections_and_brings_its_own_news(work):
    work.send("incidents", work.entry("I-1", tags=["P-77", "V-3"], tier=3))
    work.amend("incidents", "I-1", tags=["P-7", "V-3"], tier=1)
    assert counts(work.send("incidents", work.entry("I-1", tags=["P-77", "V-3"], tier=3))) == (0, 0, 1)
    work.send("incidents", work.entry("I-1", tags=["P-77", "XV-2"], tier=4))
    stored = work.stored("incidents", "I-1")
    assert (stored["tags"], stored["tier"]) == (["P-7", "XV-2"], 1)


def test_a_fault_names_its_entry_and_field_and_nothing_is_stored(work):
    for route, bad, field in [
        ("incidents", {"date": work.day(2)}, "date"),
        ("incidents", {"date": "3/4/2020"}, "date"),
        ("incidents", {"tier": 5}, "tier"),
        ("incidents", {"text": ""}, "text"),
        ("incidents", {"unforeseen": True}, "unforeseen"),
        ("incidents", {"temporary": True}, "temporary"),
        ("plant-changes", {"nodes": ["Nowhere"]}, "nodes"),
        ("plant-changes", {"tags": [{}]}, "tags"),
        ("plant-changes", {"tags": ["--"]}, "tags"),
        ("plant-changes", {"ends_on": work.day(-1)}, "ends_on"),
        ("plant-changes", {"removed_on": work.day(2)}, "removed_on"),
        ("plant-changes", {"external_id": "A", "text": "Other"}, "external_id"),
    ]:
        reply = work.feed.post(f"/api/v1/{route}/", [work.entry("A"), work.entry("A"), work.entry("B") | bad])
        assert (reply.status_code, list(reply.json()["errors"])) == (400, [f"2.{field}"]), bad
    assert not Incident.all_objects.exists() and not PlantChange.all_objects.exists()


CHANGES = """MOC No.;Date implemented;Description of change;Equipment;Node;Type;Expiry date;Status;Owner
M-1;13/02/2024;Clamp on line;P-7;Drum;Temp;01/03/2024;Open;Operations
M-1;13/02/2024;Clamp on line;V-3;Drum;Temp;01/03/2024;Open;Operations
M-2;02/01/2024;New trim;XV-2, PT-1;Sump;Permanent;;Closed;
M-3;03/01/2024;Never done;;;Permanent;;Cancelled;
"""


def test_a_register_of_changes_is_imported_and_imported_again(work, plant, actor):
    assert imported(actor, plant, "changes", CHANGES).counts["changes added"] == 2
    clamp, trim = PlantChange.objects.all()
    assert (clamp.tags, clamp.nodes, clamp.ends_on) == (["P-7", "V-3"], [work.drum], date(2024, 3, 1))
    assert clamp.temporary and clamp.text == "Clamp on line\nOwner: Operations"
    assert (trim.date, trim.tags, trim.temporary) == (date(2024, 1, 2), ["XV-2", "PT-1"], False)
    again = imported(actor, plant, "changes", CHANGES.replace("01/03", "01/04"))
    assert again.counts == {"changes added": 0, "corrected": 1, "already there": 2}
    assert [(each.what, each.old, each.new) for each in again.corrections] == [("M-1", "2024-03-01", "2024-04-01")]


def test_incidents_are_imported_and_a_bad_row_is_named(plant, actor):
    sheet = "Incident no,Date,What happened,Tag,PSE tier,HiPo\nI-1,2020-01-05,Leak,P-7,Tier 2,Y\nI-2,{},Drip,,,\n"
    problems = read_for(plant, "incidents", sheet.format("2150-01-01")).findings.problems
    assert [(each.row, each.column, each.message) for each in problems] == [(3, "Date", "This is in the future.")]
    imported(actor, plant, "incidents", sheet.format("2019-01-01"))
    assert [(each.tier, each.catastrophic) for each in Incident.objects.all()] == [(2, True), (None, False)]
