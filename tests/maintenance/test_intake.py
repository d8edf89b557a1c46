import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.core.access import Actor
from apps.core.models import AuditChange, AuditEntry
from apps.core.writing.audit import chain_faults
from apps.maintenance.intake import receive
from apps.maintenance.models import MaintenanceRecord
from apps.maintenance.selectors import feeds
from apps.maintenance.services import match_tag
from apps.plants.services import update_plant

URL = "/api/v1/maintenance-records/"
ORDER = {
    "plant": "unit-1",
    "external_id": "WO-1042",
    "tag": "ti 1336",
    "started": "2019-05-02",
    "finished": "2019-05-03",
    "kind": "failure",
}
CODELESS = {name: value for name, value in ORDER.items() if name != "kind"}


@pytest.fixture
def post(api_as, item):
    feed = api_as("feed")
    return lambda body: feed.post(URL, json.dumps(body), content_type="application/json")


def counts(reply):
    assert reply.status_code == 200, reply.json()
    return [reply.json()[name] for name in ("created", "updated", "unchanged")]


def stored():
    return MaintenanceRecord.all_objects.get()


def test_a_resend_counts_once_and_a_correction_is_audited(post, item, plant):
    assert post(ORDER).json() == {"created": 1, "updated": 0, "unchanged": 0, "unknown_tags": []}
    entries = AuditEntry.objects.count()
    assert counts(post([ORDER, ORDER])) == [0, 0, 2]
    assert AuditEntry.objects.count() == entries
    assert counts(post(ORDER | {"finished": "2019-05-04"})) == [0, 1, 0]
    assert (stored().item_id, stored().finished) == (item.pk, "2019-05-04")
    change = AuditChange.objects.get(row_id=str(stored().pk), action="update")
    assert [json.loads(side) for side in (change.before, change.after)] == [
        {"finished": f"2019-05-0{d}"} for d in (3, 4)
    ]
    plant.refresh_from_db()
    assert not list(chain_faults(plant))


def test_source_and_line_are_part_of_the_identity(post):
    assert counts(post([ORDER, ORDER | {"line": 2}, ORDER | {"source": "SAP"}])) == [3, 0, 0]
    assert counts(post(ORDER | {"line": "2"})) == [0, 0, 1]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"finished": "2019-05-01"}, "finished"),
        ({"started": "2019-02-30"}, "started"),
        ({"started": "02/05/2019"}, "started"),
        ({"started": "0001-01-01T00:00+12:00"}, "started"),
        ({"started": 20190502}, "started"),
        ({"started": None}, "started"),
        ({"started": "2150-01-01", "finished": None}, "started"),
        ({"kind": "broken"}, "kind"),
        ({"kind": ["failure"]}, "kind"),
        ({"failure_mode": "bad"}, "failure_mode"),
        ({"external_id": "WO-1042", "note": "differs"}, "external_id"),
        ({"external_id": " "}, "external_id"),
        ({"tag": "--"}, "tag"),
        ({"tag": "T" * 81}, "tag"),
        ({"note": "a\x00b"}, "note"),
        ({"cost": "1,000"}, "cost"),
        ({"cost": True}, "cost"),
        ({"finish": "2019-05-03"}, "finish"),
        ({"plant": None}, "plant"),
    ],
)
def test_one_bad_record_is_named_and_stores_nothing(post, change, field):
    reply = post([ORDER, ORDER | {"external_id": "WO-2"} | change])
    assert (reply.status_code, list(reply.json()["errors"])) == (400, [f"1.{field}"])
    assert not MaintenanceRecord.all_objects.exists()


def test_a_body_of_the_wrong_shape_or_size_is_refused(post):
    assert list(post([ORDER, 7]).json()["errors"]) == ["1.row"]
    assert list(post([{}] * 10_001).json()["errors"]) == ["body"]
    assert list(post(ORDER | {"kind": "broken"}).json()["errors"]) == ["kind"]


def test_dates_are_on_the_plants_clock(post):
    assert counts(post(ORDER | {"started": "2019-05-02T20:00Z"})) == [1, 0, 0]
    assert (stored().started, stored().finished) == ("2019-05-03T03:00:00+07:00", "2019-05-03")
    assert counts(post(ORDER | {"started": "2019-05-03 03:00"})) == [0, 0, 1]
    assert post(ORDER | {"started": "2019-05-03T20:00Z"}).status_code == 400


def test_the_future_begins_with_the_plants_own_tomorrow(post, plant):
    today_in_the_east = ORDER | {"started": str((datetime.now(UTC) + timedelta(hours=14)).date()), "finished": None}
    update_plant(Actor.system(), plant, {"time_zone": "Etc/GMT+12"})
    assert post(today_in_the_east).status_code == 400
    update_plant(Actor.system(), plant, {"time_zone": "Pacific/Kiritimati"})
    assert counts(post(today_in_the_east)) == [1, 0, 0]


def test_a_planned_finish_does_not_close_a_bypass(post):
    post(ORDER | {"kind": "bypass", "finished": "2150-01-01"})
    assert stored().finished is None


def test_an_older_version_is_ignored_and_fields_left_out_are_kept(post):
    post(ORDER | {"modified": "2019-06-01T10:00Z", "note": "Replaced"})
    assert counts(post(ORDER | {"modified": "2019-06-03T10:00Z"})) == [0, 0, 1]
    assert counts(post(ORDER | {"modified": "2019-06-02T10:00Z", "kind": "preventive"})) == [0, 0, 1]
    assert counts(post(CODELESS | {"modified": "2019-06-04T10:00Z", "finished": None})) == [0, 1, 0]
    assert (stored().kind, stored().note, stored().finished) == ("failure", "Replaced", None)


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_versions_in_one_list_the_newer_is_kept(post, order):
    versions = [ORDER | {"modified": "2019-05-02T10:00Z", "finished": None}, ORDER | {"modified": "2019-05-04T10:00Z"}]
    assert counts(post(versions[::order])) == [1, 0, 1]
    assert stored().finished == ORDER["finished"]


def test_an_older_version_that_clashes_with_the_stored_dates_does_not_stop_a_list(post):
    post(ORDER | {"modified": "2019-06-02T10:00Z"})
    older = {name: value for name, value in ORDER.items() if name != "finished"}
    older |= {"started": "2019-05-20", "modified": "2019-06-01T10:00Z"}
    assert counts(post([older, ORDER | {"external_id": "WO-2"}])) == [1, 0, 1]


def test_a_resend_undoes_no_decision_but_still_brings_news(post, api, item):
    sent = ORDER | {"tag": "TI-1336X", "kind": "preventive"}
    post(sent)
    assert api.patch(f"{URL}{stored().pk}/", {"kind": "proof_test", "item": str(item.pk)}).status_code == 200
    assert post(sent).json() == {"created": 0, "updated": 0, "unchanged": 1, "unknown_tags": []}
    assert counts(post(sent | {"result": "fail"})) == [0, 1, 0]
    assert (stored().kind, stored().item_id, stored().result) == ("proof_test", item.pk, "fail")
    assert api.delete(f"{URL}{stored().pk}/").status_code == 204
    assert counts(post(sent)) == [0, 0, 1]
    assert not MaintenanceRecord.objects.exists()


def test_a_sender_can_withdraw_and_an_engineer_restore(post, api):
    post(ORDER)
    assert counts(post(ORDER | {"withdrawn": True})) == [0, 1, 0]
    assert not MaintenanceRecord.objects.exists()
    assert api.post(f"{URL}{stored().pk}/restore/").status_code == 200
    assert MaintenanceRecord.objects.count() == 1


def test_unknown_tags_are_kept_until_added_or_matched(post, api, actor, plant, item):
    strangers = [ORDER | {"external_id": tag, "tag": tag} for tag in ("PT-9", "OLD-1")]
    assert post(strangers).json()["unknown_tags"] == ["OLD-1", "PT-9"]
    added = api.post("/api/v1/items/", {"plant": "unit-1", "tag": "pt9"}).json()
    match_tag(actor, plant, "OLD-1", item.pk)
    assert post([*strangers, ORDER | {"tag": "old 1"}]).json()["unknown_tags"] == []
    owners = {each.tag: str(each.item_id) for each in MaintenanceRecord.objects.all()}
    assert owners == {"PT-9": added["id"], "OLD-1": str(item.pk), "old 1": str(item.pk)}


def test_a_code_map_classifies_stored_and_later_records_but_not_an_engineers(post, api):
    post([CODELESS | {"external_id": name, "code": "cm"} for name in "ab"])
    second = MaintenanceRecord.objects.get(external_id="b", kind="unclassified")
    assert api.post(f"{URL}classify/", {"plant": "unit-1", "ids": [second.pk], "kind": "bypass"}).json() == {
        "updated": 1
    }
    code = api.post("/api/v1/work-order-codes/", {"plant": "unit-1", "code": "CM", "kind": "preventive"}).json()
    post(ORDER | {"external_id": "c", "kind": "CM"})
    api.patch(f"/api/v1/work-order-codes/{code['id']}/", {"kind": "failure"})
    kinds = dict(MaintenanceRecord.objects.values_list("external_id", "kind"))
    assert kinds == {"a": "failure", "b": "bypass", "c": "failure"}


def test_mapping_a_code_holds_planned_work_to_the_rules_of_its_kind(post, api):
    planned = CODELESS | {"finished": "2150-01-02"}
    post([planned | {"code": "BY"}, planned | {"code": "CM", "external_id": "b", "started": "2150-01-01"}])
    for code, kind in (("BY", "bypass"), ("CM", "failure")):
        api.post("/api/v1/work-order-codes/", {"plant": "unit-1", "code": code, "kind": kind})
    assert dict(MaintenanceRecord.objects.values_list("kind", "finished")) == {
        "bypass": None,
        "unclassified": "2150-01-02",
    }


def test_a_feed_only_posts_and_only_to_its_plant(post, api_as, other_plant):
    assert post(ORDER | {"plant": "elsewhere"}).status_code == 404
    assert api_as("viewer").post(URL, ORDER).status_code == 403
    assert api_as("feed").get(URL).status_code == 403
    assert api_as("feed").post(f"{URL}classify/", {}).status_code == 403


def test_an_empty_list_keeps_a_feed_alive(post, plant):
    post(ORDER)
    [first] = feeds(plant)
    assert counts(post([])) == [0, 0, 0]
    [second] = feeds(plant)
    assert second.last_sent_at > first.last_sent_at
    assert [feeds(plant, now=second.last_sent_at + timedelta(days))[0].silent for days in (29, 31)] == [False, True]


def test_queries_do_not_grow_with_the_batch(post):
    def queries(size):
        with CaptureQueriesContext(connection) as made:
            assert counts(post([ORDER | {"external_id": f"{size}-{n}"} for n in range(size)])) == [size, 0, 0]
        return len(made)

    post(ORDER)
    assert queries(2) == queries(300)


@pytest.mark.django_db(transaction=True)
def test_two_senders_at_once_store_each_record_once(plant, item):
    batch = [ORDER | {"external_id": f"WO-{n}"} for n in range(200)]

    def send(_):
        try:
            return receive(Actor.system(), plant, batch).created
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as senders:
        assert sorted(senders.map(send, range(2))) == [0, 200]
    assert MaintenanceRecord.objects.count() == 200


def test_an_unmapped_code_does_not_wipe_a_kind_that_was_sent(post):
    post(ORDER)
    post(CODELESS | {"code": "ZM07"})
    assert (stored().kind, stored().code) == ("failure", "ZM07")


def test_a_correction_updates_the_row_in_place(post):
    post([ORDER | {"cost": 5}, ORDER | {"external_id": "b"}, ORDER | {"external_id": "c", "tag": "PT-0"}])
    before = {record.external_id: record for record in MaintenanceRecord.objects.all()}
    corrections = [
        ORDER | {"cost": None, "finished": None, "tag": "PT-0", "note": "100 % 'worn' {a,b}"},
        ORDER | {"external_id": "b", "withdrawn": True},
        ORDER | {"external_id": "c", "cost": 0.1},
    ]
    with CaptureQueriesContext(connection) as queries:
        assert counts(post(corrections)) == [0, 3, 0]
    writes = [each["sql"] for each in queries if MaintenanceRecord._meta.db_table in each["sql"]]
    assert not any("DELETE " in sql or "INSERT " in sql for sql in writes)
    first, second, third = (
        MaintenanceRecord.all_objects.get(pk=before[name].pk) for name in (ORDER["external_id"], "b", "c")
    )
    assert (first.cost, first.finished, first.item_id, first.note) == (None, None, None, "100 % 'worn' {a,b}")
    assert second.deleted_with == second.pk and second.deleted_at == second.updated_at > second.created_at
    assert (third.cost, third.item_id) == (0.1, before["b"].item_id)
