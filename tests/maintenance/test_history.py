from datetime import UTC, date, datetime, timedelta

import pytest
from django.utils import timezone

from apps.core.access import Actor
from apps.maintenance.history import repair_figures
from apps.maintenance.intake import receive
from apps.maintenance.models import Feed, MaintenanceRecord
from apps.maintenance.moments import hours_between, in_zone, parse_moment
from apps.maintenance.ranking import worst_items
from apps.maintenance.selectors import changed_since, histories, lost_protection, pooled_rate
from apps.plants.models import Item
from apps.plants.services import update_plant

# 3,650 days after 2013-01-01.
TEN_YEARS_ON = datetime(2022, 12, 30, 5, tzinfo=UTC)


def history_of(item, now=TEN_YEARS_ON):
    return histories(item.plant, [item.pk], now=now)[item.pk]


def days(events):
    return [event.day.day for event in events]


def test_each_use_counts_its_own_records(item, record):
    record("2015-01-01")
    record("2015-01-02", failure_mode="dangerous_undetected")
    record("2015-01-03", failure_mode="dangerous_detected", finished=None)
    record("2015-01-04", kind="proof_test", result="fail")
    record("2015-01-05", kind="demand", result="fail")
    record("2015-01-06", kind="demand", result="pass")
    record("2015-01-07", kind="unclassified", result="fail")
    record("2015-01-08", kind="bypass", finished=None)
    record("2015-01-09", kind="bypass")
    record("2015-01-10", kind="proof_test", finished=None)
    record("2015-01-11", kind="spurious_trip")
    record("2015-01-12", withdrawn=True)
    record("2024-01-13")
    history = history_of(item)
    assert days(history.failures) == [1, 2, 3, 4, 5]
    assert days(history.dangerous_failures) == [2, 4, 5]
    assert days(history.demands) == [5, 6]
    assert days(history.proof_tests) == [4]
    assert days(history.unrepaired + history.open_bypasses) == [3, 8]
    assert sorted(each.started for each in lost_protection(item.plant)) == ["2015-01-03", "2015-01-08"]
    assert history.rate().result.rate_per_year == pytest.approx(0.5)
    dangerous = history.rate(0.01, counting="dangerous_failures")
    assert dangerous.live_per_year == pytest.approx(4 / 110)
    assert [warning.code for warning in dangerous.result.warnings] == ["disagrees", "mode-missing"]


def test_observation_starts_with_the_item_else_the_plant_else_there_is_no_rate(plant, item, record, add):
    young = add(Item(tag="TI-2", observed_from=date(2017, 12, 31)))
    record("2012-06-01")
    record("2016-06-01", tag="TI-2")
    record("2019-06-01", tag="TI-2")
    assert (history_of(item).rate().result.count, history_of(young).rate().result.rate_per_year) == (0, 0.2)
    assert pooled_rate([history_of(item), history_of(young)] * 2).result.rate_per_year == pytest.approx(1 / 15)
    item.plant = update_plant(Actor.system(), plant, {"observed_from": None})
    assert history_of(item).rate() is None


def test_a_failure_on_the_first_day_gives_a_finite_rate(item, record):
    record("2013-01-01")
    assert history_of(item, datetime(2013, 1, 1, 5, tzinfo=UTC)).rate().result.rate_per_year == pytest.approx(365)


def test_a_decision_lowers_the_live_rate_until_a_feed_falls_silent(api, item, add):
    assert history_of(item).rate(0.1).live_per_year == 0.1
    reply = api.post("/api/v1/rate-decisions/", {"plant": "unit-1", "item": item.pk, "reason": "Checked the logbook"})
    assert reply.json()["decided_by"] == "API token “engineer”"
    assert history_of(item).rate(0.1).live_per_year == pytest.approx(0.05)
    add(Feed(name="SAP", last_sent_at=TEN_YEARS_ON - timedelta(days=31)))
    assert history_of(item).rate(0.1).live_per_year == 0.1


def test_repair_time_counts_a_bare_date_in_full_and_skips_open_work(item, record):
    record("2015-01-01")
    record("2016-01-01T08:00", finished="2016-01-01T14:00")
    record("2017-01-01", finished=None)
    assert repair_figures(history_of(item).rate()).mttr_h == 15


def test_hours_are_real_ones_across_a_change_of_the_clocks(plant):
    plant.time_zone = "Europe/Berlin"
    start, finish = (in_zone(parse_moment(f"2019-03-31 0{hour}:00"), plant.zone) for hour in (1, 4))
    assert hours_between(start, finish) == 2


def test_the_records_that_moved_a_rate_are_those_changed_since(item, record):
    for day in (1, 2):
        record(f"2015-01-0{day}")
    approved = timezone.now()
    record("2015-01-01", external_id="WO-1", modified="2020-01-01")
    record("2015-01-02", external_id="WO-2", failure_mode="dangerous_undetected")
    record("2014-01-03")
    assert days(changed_since(history_of(item).failures, approved)) == [3, 2]


def test_histories_take_fixed_queries_and_stay_in_the_plant(plant, other_plant, item, add, django_assert_num_queries):
    own = [add(Item(tag=f"PT-{n}")).pk for n in range(10)]
    foreign = add(Item(tag="PT-1"), to=other_plant)
    with django_assert_num_queries(4):
        assert set(histories(plant, [*own, foreign.pk])) == set(own)


def test_the_ranking_is_by_rate_over_each_items_own_window(api, plant, item, record, add):
    add(Item(tag="NEW-1", observed_from=plant.today() - timedelta(days=365)))
    add(Item(tag="OLD-1", observed_from=date(2000, 1, 1)))
    for day in ("2012-12-31", "2013-01-01", "2015-01-01"):
        record(day)
        record(day, tag="NEW-1")
    record(str(plant.today()), tag="NEW-1", kind="proof_test", result="fail")
    record("2001-01-01", tag="OLD-1")
    record("2015-01-01", tag="UNKNOWN-1")
    ranked, _ = worst_items(plant)
    assert [(each.item.tag, each.failures) for each in ranked] == [("NEW-1", 1), ("TI-1336", 2), ("OLD-1", 1)]
    assert [each.rate.result.count for each in ranked] == [1, 2, 1]
    first = api.get("/api/v1/maintenance-records/ranking/?plant=unit-1").json()["results"][0]
    assert (first["tag"], first["rate"]["rate_per_year"]) == ("NEW-1", 1)


def test_the_api_gives_a_rate_with_its_working_and_records(api, api_as, item, record, other_plant):
    record("2015-01-01")
    url = f"/api/v1/maintenance-records/rate/?item={item.pk}"
    rate = api.get(f"{url}&assumed_per_year=1/2").json()
    assert (rate["live_per_year"], rate["repair"]["mttr_h"], rate["records"][0]["external_id"]) == (0.5, 24, "WO-1")
    assert list(api.get(f"{url}&assumed_per_year=-1").json()["errors"]) == ["assumed_per_year"]
    assert api_as("engineer", other_plant).get(url).status_code == 404


def test_records_outlive_their_item_and_return_with_it(api, plant, item):
    receive(Actor.system(), plant, [{"external_id": "a", "tag": item.tag, "started": "2015-01-01"}])
    assert api.delete(f"/api/v1/items/{item.pk}/").status_code == 204
    assert MaintenanceRecord.objects.get().item_id is None
    api.post(f"/api/v1/items/{item.pk}/restore/")
    assert MaintenanceRecord.objects.get().item_id == item.pk
