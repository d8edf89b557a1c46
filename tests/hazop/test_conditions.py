"""The conditions that an operation may carry, and that a client which sends none is answered as before."""

import uuid

import pytest
from django.urls import reverse

from apps.core.access import Actor
from apps.core.models import AuditEntry
from apps.core.roles import Need
from apps.core.writing import writing
from apps.hazop.models import Cause, Consequence
from apps.plants.models import Node
from apps.studies.models import Safeguard


def operation(action, row, values=None, **more):
    return {"action": action, "type": row._meta.model_name, "id": str(row.pk), "values": values or {}, **more}


def clashes(response):
    assert response.status_code == 409, response.json()
    return [(each["index"], each["field"], each["theirs"]) for each in response.json()["conflicts"]]


def codes(rank):
    return {"before_likelihood": rank[0], "before_people": rank[1]}


def test_an_edit_that_is_whole_needs_every_field_as_it_was_seen(sheet, operate):
    row = sheet.rows[1]
    operate(operation("update", row, codes("C2")))
    assert clashes(operate(operation("update", row, codes("C4"), old=codes("D2"), whole=True))) == [
        (0, "before_likelihood", "C")
    ]
    assert operate(operation("update", row, codes("C2"), old=codes("D2"), whole=True)).status_code == 200
    rests_on = operation("update", row, {"notes": "Agreed"}, old={"text": "Other words"})
    assert clashes(operate({**rests_on, "whole": True})) == [(0, "text", "The drum overflows")]
    # As released: field by field, and only those that are written.
    assert operate(rests_on, operation("update", row, codes("C4"), old=codes("D2"))).status_code == 200


def test_a_check_writes_nothing_and_holds_back_the_rest(study, sheet, operate):
    edit = operation("update", sheet.rows[1], codes("A1"))
    stale = operation("check", study, old={"criteria": str(uuid.uuid4())})
    assert clashes(operate(edit, stale)) == [(1, "criteria", str(study.criteria_id))]
    assert Consequence.objects.get(pk=sheet.rows[1].pk).before_likelihood == "D"
    reply = operate(operation("check", study, {"name": "Unwritten"}, old={"criteria": str(study.criteria_id)}), edit)
    assert [row["type"] for row in reply.json()["rows"]] == ["consequence"]
    assert AuditEntry.objects.latest("sequence").summary.endswith("consequence “The drum overflows”")


def test_a_twin_is_refused_only_if_asked_and_not_known(sheet, operate):
    stored = sheet.rows[2].cause

    def again(**more):
        values = {"deviation": str(stored.deviation_id), "text": "the  PUMP stops"}
        return {"action": "create", "type": "cause", "values": values, **more}

    refusal = operate(operation("update", stored, {"notes": "First"}), again(twins=[]))
    assert clashes(refusal) == [(1, "twin", str(stored.pk))]
    assert refusal.json()["current"]["text"] == "The pump stops"
    assert clashes(operate(operation("update", sheet.rows[0].cause, {"text": stored.text}, twins=[])))
    assert operate(again(twins=[str(stored.pk)]), again(twins=[str(stored.pk)])).status_code == 200
    assert operate(again()).status_code == 200
    assert Cause.objects.filter(text="the  PUMP stops").count() == 3


@pytest.mark.parametrize(
    ("kind", "more"),
    [("cause", {"twins": "all"}), ("cause", {"listed_in": [7]}), ("drawing", {"twins": []}), ("cause", {"since": "3"})],
)
def test_a_condition_that_cannot_be_read_is_named(operate, kind, more):
    reply = operate({"action": "update", "type": kind, "id": str(uuid.uuid4()), **more})
    assert (reply.status_code, list(reply.json()["errors"])) == (400, [f"0.{next(iter(more))}"])


def test_an_edit_can_be_held_to_the_rows_that_list_its_row(sheet, operate):
    alarm, listing = Safeguard.objects.get(text="Alarm"), sorted(str(sheet.rows[at].pk) for at in (0, 3))
    assert clashes(operate(operation("update", alarm, {"text": "Horn"}, listed_in=listing[:1]))) == [
        (0, "listed_in", listing)
    ]
    assert operate(operation("update", alarm, {"text": "Horn"}, listed_in=listing)).status_code == 200


def test_a_deletion_can_be_held_to_what_its_sender_has_seen(sheet, operate):
    row = sheet.rows[2]
    seen = operate(operation("update", row, {"notes": "Seen"})).json()["sequence"]
    now = operate(operation("update", row, {"notes": "Unseen"})).json()["sequence"]
    assert clashes(operate(operation("delete", row.cause.deviation, since=seen))) == [(0, "since", now)]
    operate(operation("update", row, {"position": 9}), operation("update", sheet.rows[3], {"notes": "Elsewhere"}))
    for _ in range(2):
        assert operate(operation("delete", row.cause.deviation, since=now)).status_code == 200
    assert not Consequence.objects.filter(pk=row.pk).exists()


def test_reviving_restores_what_an_edit_needs_and_no_more(sheet, operate, api_as, other_plant):
    first, second = sheet.rows[:2]
    trip = Safeguard.objects.get(text="LSHH-103 trip")
    for row in (first, second, first.cause, first.cause.deviation, trip):
        assert operate(operation("delete", row)).status_code == 200
    edit = operation("update", first, {"text": "Back"})
    assert clashes(operate(edit)) == [(0, "deleted", True)]
    elsewhere = {"plant": other_plant.code, "operations": [{**edit, "revive": True}]}
    assert api_as("engineer", other_plant).post("/api/v1/operations/", elsewhere, format="json").status_code == 400
    assert operate({**edit, "revive": True}).status_code == 200
    assert {row.text for row in Consequence.objects.all()} == {"Back", "Seals fail", "The pump runs dry"}
    assert Safeguard.objects.filter(pk=trip.pk).exists()


def test_pages_refuse_a_second_node_of_a_name_and_the_api_only_under_strict_review(plant, sheet, api, client_as):
    def rename(name, **more):
        return api.patch(f"/api/v1/nodes/{sheet.drum.pk}/", {"name": name, **more}, format="json")

    def on_the_page(name):
        url = reverse("core:edit_row", args=[plant.code, "node", sheet.drum.pk])
        return client_as("engineer").post(url, {"name": name, "intent": "Hold the feed"})

    assert "Another node of the plant has this name." in on_the_page("FEED pump").text
    assert rename("Feed pump").status_code == 200
    with writing(Actor.system(), plant, "Strict", need=Need.MANAGE) as batch:
        batch.update(plant, {"strict_review": True})
    # Twins that are stored can be edited, and told apart.
    assert on_the_page("Feed pump").status_code == 302
    assert rename("Feed Pump", intent="Hold it").status_code == 200
    assert rename("Drum").status_code == 200
    assert rename("feed pump").json() == {"errors": {"name": ["Another node of the plant has this name."]}}
    assert api.post("/api/v1/nodes/", {"plant": plant.code, "name": "Drum"}, format="json").status_code == 400
    spare = api.post("/api/v1/nodes/", {"plant": plant.code, "name": "Spare"}, format="json").json()["id"]
    assert api.delete(f"/api/v1/nodes/{spare}/").status_code == 204
    assert rename("Spare").status_code == 200
    assert api.post(f"/api/v1/nodes/{spare}/restore/").status_code == 400
    assert sorted(Node.objects.values_list("name", flat=True)) == ["Feed pump", "Spare"]
