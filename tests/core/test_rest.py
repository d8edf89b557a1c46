"""The generic routes, shown on nodes and tagged items."""

from uuid import uuid4

import pytest

from apps.core.models import AuditEntry
from apps.plants.models import Item, Node


def send(api, *operations, **extra):
    return api.post("/api/v1/operations/", {"plant": "unit-1", "operations": list(operations), **extra})


def update(row, old=None, **values):
    return {"action": "update", "type": "node", "id": str(row.pk), "values": values, "old": old or {}}


def test_a_row_is_made_changed_deleted_and_restored_with_its_history(api):
    made = api.post("/api/v1/nodes/", {"plant": "unit-1", "name": "Drum"})
    assert made.status_code == 201
    url = f"/api/v1/nodes/{made.json()['id']}/"
    assert api.patch(url, {**made.json(), "name": "Flare drum"}).json()["name"] == "Flare drum"
    assert api.delete(url).status_code == 204
    assert api.get(url).status_code == 404
    assert [row["name"] for row in api.get("/api/v1/nodes/?deleted=true").json()["results"]] == ["Flare drum"]
    assert api.post(f"{url}restore/").json()["deleted"] is False
    history = api.get(f"{url}history/").json()["results"]
    assert [change["action"] for change in history] == ["create", "update", "delete", "restore"]
    assert (history[1]["before"], history[1]["after"]) == ({"name": "Drum"}, {"name": "Flare drum"})
    assert history[1]["actor"] == "API token “engineer”"


def test_lists_are_paged_in_order_and_hold_only_the_callers_plants(api, add, other_plant):
    for number in range(5):
        add(Node(name=f"Node {number}"))
    add(Node(name="Not ours"), to=other_plant)
    names, url = [], "/api/v1/nodes/?limit=2"
    while url:
        page = api.get(url).json()
        assert set(page) == {"next", "results"}
        names, url = names + [row["name"] for row in page["results"]], page["next"]
    assert names == [f"Node {number}" for number in range(5)]
    assert api.get("/api/v1/nodes/?plant=elsewhere").status_code == 404


@pytest.mark.parametrize("query", ["limit=0", "limit=x", "cursor=x", "node=x", "kind=%00"])
def test_a_bad_query_parameter_is_named(api, query):
    reply = api.get(f"/api/v1/items/?{query}")
    assert (reply.status_code, list(reply.json()["errors"])) == (400, [query.split("=")[0]])


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({}, "tag"),
        ({"tag": "--"}, "tag"),
        ({"tag": "a\x00"}, "tag"),
        ({"tag": "P-1", "kind": "pump"}, "kind"),
        ({"tag": "P-1", "colour": "red"}, "colour"),
        ({"tag": "P-1", "node": str(uuid4())}, "node"),
        ({"tag": "P-1", "observed_from": "2019-02-30"}, "observed_from"),
        ({"tag": "P-1", "description": "x" * 40_000}, "description"),
    ],
)
def test_bad_input_names_its_field(api, values, field):
    reply = api.post("/api/v1/items/", {"plant": "unit-1", **values})
    assert (reply.status_code, list(reply.json()["errors"])) == (400, [field])


@pytest.mark.parametrize("body", ["{", "[" * 100_000, "[" * 40 + "]" * 40, "[]", b"\xff"])
def test_a_body_that_is_no_json_object_is_refused(api, body):
    reply = api.post("/api/v1/nodes/", body, content_type="application/json")
    assert (reply.status_code, list(reply.json()["errors"])) == (400, ["body"])


def test_a_body_past_the_limit_is_refused(api, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 100
    assert api.post("/api/v1/nodes/", {"plant": "unit-1", "name": "x" * 200}).status_code == 413


def test_too_many_requests_are_told_when_to_return(api, settings):
    settings.API_REQUESTS_PER_MINUTE = 0
    reply = api.get("/api/v1/nodes/")
    assert reply.status_code == 429
    assert 1 <= int(reply["Retry-After"]) <= 60


def test_a_reference_to_another_plant_is_refused(api, add, other_plant):
    theirs = add(Node(name="Theirs"), to=other_plant)
    assert "node" in api.post("/api/v1/items/", {"plant": "unit-1", "tag": "P-1", "node": theirs.pk}).json()["errors"]
    assert send(api, update(theirs, name="Mine")).status_code == 400


def test_only_edits_to_the_same_field_conflict(api, add):
    node = add(Node(name="Drum"))
    assert send(api, update(node, {"name": "Drum"}, name="First")).status_code == 200
    assert send(api, update(node, {"intent": ""}, intent="Separate")).status_code == 200
    reply = api.patch(f"/api/v1/nodes/{node.pk}/", {"name": "Second", "old": {"name": "Drum"}})
    assert reply.status_code == 409
    assert reply.json()["current"]["name"] == "First"
    [conflict] = reply.json()["conflicts"]
    assert (conflict["field"], conflict["yours"], conflict["theirs"]) == ("name", "Second", "First")


def test_operations_are_all_or_nothing_and_name_the_one_at_fault(api, add):
    node = add(Node(name="Drum"))
    items = [{"action": "create", "type": "item", "values": {"tag": tag}} for tag in ("PV-1018B", "pv 1018 b")]
    reply = send(api, update(node, name="Changed"), *items)
    assert (reply.status_code, list(reply.json()["errors"])) == (400, ["2.tag"])
    assert (Node.objects.get().name, Item.objects.count()) == ("Drum", 0)


def test_a_batch_is_one_audit_entry_and_a_retry_changes_nothing(api):
    node = str(uuid4())
    operations = [
        {"action": "create", "type": "node", "id": node, "values": {"name": "Drum"}},
        {"action": "create", "type": "item", "values": {"tag": "LT-1", "node": node}},
    ]
    before = AuditEntry.objects.count()
    first, again = (send(api, *operations, operation_id="once").json() for _ in range(2))
    assert first == again
    assert (AuditEntry.objects.count() - before, Item.objects.count()) == (1, 1)


def test_a_post_with_the_same_key_makes_one_row(api):
    body, key = {"plant": "unit-1", "name": "Drum"}, {"Idempotency-Key": "once"}
    assert len({api.post("/api/v1/nodes/", body, headers=key).json()["id"] for _ in range(2)}) == 1


def test_a_deletion_with_stale_values_conflicts(api, add):
    node = add(Node(name="Renamed by a colleague"))
    reply = send(api, {"action": "delete", "type": "node", "id": str(node.pk), "old": {"name": ""}})
    assert (reply.status_code, Node.objects.count()) == (409, 1)


def test_deleting_a_row_in_use_says_where(api, add):
    node = add(Node(name="Drum"))
    add(Item(tag="LT-1", node=node))
    reply = api.delete(f"/api/v1/nodes/{node.pk}/")
    assert reply.status_code == 400
    assert "tagged item “LT-1”" in reply.json()["errors"]["row"][0]


def test_changes_gives_what_happened_since(api, add, plant):
    add(Node(name="Before"))
    since = plant.audit_sequence
    node = add(Node(name="After"))
    add(Item(tag="P-1"))
    reply = api.get(f"/api/v1/changes/?plant=unit-1&since={since}&types=node").json()
    assert (reply["sequence"], [row["id"] for row in reply["rows"]]) == (since + 2, [str(node.pk)])


def test_a_busy_database_gives_503(api, monkeypatch):
    from django.db import OperationalError

    def locked(*args, **kwargs):
        raise OperationalError("database is locked")

    monkeypatch.setattr("apps.core.writing.batch.append_entry", locked)
    reply = api.post("/api/v1/nodes/", {"plant": "unit-1", "name": "Drum"})
    assert (reply.status_code, reply["Retry-After"], Node.objects.count()) == (503, "2", 0)


@pytest.mark.long
@pytest.mark.any_database
def test_the_schema_is_valid_and_draws_no_warning(db, tmp_path):
    from django.core.management import call_command

    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yml")
    assert "/api/v1/calc/lopa/" in (tmp_path / "schema.yml").read_text()


def test_a_write_without_the_final_slash_is_not_turned_into_a_read(api):
    reply = api.post("/api/v1/maintenance-records", {})
    assert (reply.status_code, reply["Location"]) == (308, "/api/v1/maintenance-records/")


def test_an_unknown_route_is_answered_in_json(api):
    reply = api.post("/api/v1/calc/bow-tie/", {})
    assert (reply.status_code, list(reply.json())) == (404, ["detail"])
