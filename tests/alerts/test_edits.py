"""An edit that clears an alert, or takes counted records away, is reported with who made it."""

import pytest

from apps.rbi.models import Assessment, Inspection
from apps.reviews.models import DriftNotice
from apps.reviews.notices import watch
from tests.alerts.conftest import put_in_force
from tests.rbi.conftest import drum  # noqa: F401

ENGINEER, DANGEROUS = "API token “engineer”", {"failure_mode": "dangerous_undetected"}


def texts(item):
    return " | ".join(each["text"] for each in item["evidence"])


def test_each_way_of_taking_a_failure_out_is_reported_with_no_scheduler(work, client_as):
    ways = {
        "withdrawn": {},
        "changed to preventive, no failure mode": {"kind": "preventive", "failure_mode": ""},
        "changed to safe": {"failure_mode": "safe"},
        "taken off that tag": {"item": work.make("items", tag="XV-9")},
        f"changed to {work.day(-900)}": {"started": work.day(-900)},
    }
    counted_at_approval = work.post(-9, **DANGEROUS)
    work.approve()
    orders = counted_at_approval + work.post(-9, -9, -9, -9, **DANGEROUS)
    [test] = work.post(-9, kind="proof_test", result="fail")
    for order, values in zip(orders, ways.values(), strict=True):
        work.edit_records([order], **values)
    work.edit_records([test], result="pass")
    report = work.drift()["records-removed"]
    for order, how in zip(orders, ways, strict=True):
        assert f"{order}: XV-2, failure on {work.day(-9)}, {how} by {ENGINEER}" in texts(report)
    assert (report["present"], "sif-fails" in work.drift()) == ("6 taken out", False)
    client = client_as("supervisor")
    assert "still holds" not in client.get("/").text
    assert {client.get(each["url"]).status_code for each in report["evidence"]} == {200}


def test_undoing_the_edit_ends_its_report_and_a_new_approval_does_too(drifted, plant):
    watch(plant)
    records = drifted.rows("maintenance-records")
    drifted.edit_records()
    for _ in ("before the scheduler has looked", "and after"):
        found = drifted.drift()
        assert set(found) == {"records-removed", "alerts-cleared"} and found["alerts-cleared"]["serious"]
        assert f"“SIF-1 no longer meets its target”, cleared by {ENGINEER}" in texts(found["alerts-cleared"])
        watch(plant)
    for record in records:
        drifted.engineer.post(f"/api/v1/maintenance-records/{record['id']}/restore/")
    watch(plant)
    assert "sif-fails" in drifted.drift() and not {"records-removed", "alerts-cleared"} & set(drifted.drift())
    drifted.edit_records()
    watch(plant)
    drifted.approve()
    watch(plant)
    assert (drifted.drift(), DriftNotice.objects.count()) == ({}, 0)


def test_failures_of_another_tag_of_the_same_model_count(work):
    model = next(each["id"] for each in work.rows("device-models") if each["name"] == "final_element")
    spare = work.make("items", tag="XV-7", device_model=model)
    work.approve()
    work.post(-1, -2, -3, tag="XV-7", **DANGEROUS)
    assert "sif-fails" in work.drift()
    work.edit("items", spare, observed_from=work.day(0))
    assert work.drift()["records-not-observed"]["present"] == "3 left out"
    work.edit("items", spare)
    assert work.drift()["records-removed"]["present"] == "3 taken out"


def test_moving_the_start_of_the_records_says_how_many_it_leaves_out_and_who_did_it(work):
    work.post(*range(-700, -693), **DANGEROUS)
    work.post(-800, **DANGEROUS)
    work.approve()
    work.fail(1)
    work.edit("plants", "unit-1", by=work.admin, observed_from=work.day(0))
    report = work.drift()["records-not-observed"]
    assert report["present"] == "8 left out"
    assert f"of the plant was changed from {work.day(-730)} to {work.day(0)} by API token “admin”" in report["detail"]


def test_moving_the_start_back_to_dilute_the_failures_is_reported(drifted):
    drifted.edit("items", drifted.item("XV-2"), observed_from="1900-01-01")
    assert (
        f"of XV-2 was changed from nothing to 1900-01-01 by {ENGINEER}"
        in (drifted.drift()["observation-extended"]["detail"])
    )


def test_moves_of_the_start_that_were_undone_are_not_named(drifted):
    for day in (-1, -730) * 3:
        drifted.edit("plants", "unit-1", by=drifted.admin, observed_from=drifted.day(day))
    drifted.edit("items", drifted.item("XV-2"), observed_from="1900-01-01")
    detail = drifted.drift()["observation-extended"]["detail"]
    assert (detail.count("was changed"), "of XV-2" in detail) == (1, True)


def test_a_name_that_passes_to_another_item_is_reported(work):
    work.approve()
    valve = work.item("XV-2")
    work.edit("items", valve, tag="XV-2-OLD")
    work.edit("items", valve, aliases=[])
    assert work.drift() == {}
    other = work.make("items", tag="xv 2")
    report = work.drift()["item-renamed"]
    assert (report["title"], report["serious"]) == ("Records for XV-2 no longer reach the approved figures", True)
    assert f"now XV-2-OLD, whose names were changed by {ENGINEER}" in report["detail"]
    work.edit("items", other)
    work.edit("items", valve, tag="XV-2")
    assert work.drift() == {}


def test_other_edits_that_clear_an_alert_are_reported(work, plant, wait):
    action = work.make("recommendations", study=work.study, text="Fit it", due=work.day(-1))
    work.edit("safety-functions", work.function, commissioned=None)
    work.approve()
    work.edit("safety-functions", work.function, commissioned=work.day(-400))
    work.post(-1, tag="ZZ-9")
    wait(days=31)
    edits = {
        "feed-silent": lambda: work.edit("feeds", work.rows("feeds")[0]["id"], by=work.admin, silent_after_days=99),
        "recommendation-overdue": lambda: work.edit("recommendations", action, state="rejected", reason="No need"),
        "records-unmatched": work.edit_records,
        "sif-test-overdue": lambda: work.edit("safety-functions", work.function, commissioned=work.day(-9)),
    }
    for code, edit in edits.items():
        watch(plant)
        title = work.drift()[code]["title"]
        edit()
        assert code not in work.drift()
        assert f"“{title}”, cleared by API token" in texts(work.drift()["alerts-cleared"])


def test_putting_things_right_is_no_edit(work, plant):
    action = work.make("recommendations", study=work.study, text="Fit it", due=work.day(-1))
    work.edit("safety-functions", work.function, commissioned=work.day(-400))
    work.approve()
    bypass, waiting = work.post(-1, kind="bypass", finished=None), work.post(-2, kind="unclassified")
    modeless = work.post(-2)
    work.post(-2, tag="ZZ-9")
    watch(plant)
    assert len(work.drift()) >= 6
    work.edit_records(bypass, finished=work.day(-1), note="Restored")
    work.edit_records(waiting, kind="preventive")
    work.edit_records(modeless, failure_mode="safe")
    work.make("items", tag="ZZ-9")
    work.edit("recommendations", action, state="done")
    work.edit("safety-functions", work.function, description="Typed in the draft meanwhile")
    for tag in ("PT-1", "LS-1", "XV-2"):
        work.post(-1, tag=tag, kind="proof_test", result="pass")
    assert work.drift() == {}
    watch(plant)
    assert not DriftNotice.objects.exists()


@pytest.mark.parametrize(
    ("values", "how"), [({"set_aside": "Bad probe"}, "set aside (“Bad probe”)"), ({"thickness_mm": 11.5}, "changed to")]
)
def test_taking_a_reading_or_an_inspection_out_is_reported(work, plant, drum, add, values, how):  # noqa: F811
    inspection = add(Inspection(equipment=drum.equipment, grade="C", done_on=drum.today))
    put_in_force(add(Assessment(title="This year")))
    thin = drum.read(7.5, location="N")
    watch(plant)
    work.edit("thickness-readings", thin.pk, **values)
    work.edit("inspections", inspection.pk)
    found = work.drift()
    assert f"D-1 Shell, 7.5 mm on {drum.today}, {how}" in texts(found["records-removed"])
    assert f"grade C inspection on {drum.today}, deleted by {ENGINEER}" in texts(found["records-removed"])
    assert "D-1 Shell is at or under its required thickness" in texts(found["alerts-cleared"])
