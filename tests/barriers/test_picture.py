"""Expected figures are worked out by hand from the method: λT/2 for a SIF, and plain products for a hazard."""

from datetime import timedelta

import pytest
from django.utils import timezone

from apps.barriers.live import Outage

SIF_1 = (1e-7 + 1e-8 + 5e-7) * 4380


def near(value, rel=0.01):
    return pytest.approx(value, rel=rel)


def hours(count):
    return timedelta(hours=count)


def codes(barrier):
    return [reason.code for reason in barrier.reasons]


def test_a_healthy_plant(approved):
    picture = approved.picture()
    assert {each.name: each.state for each in picture.barriers.values()} == dict.fromkeys(
        ["PSV-101", "SIF-1", "LAH-201", "SIF-2"], "healthy"
    )
    burst = approved.risk("V-101 bursts")
    assert burst.designed_per_year == near(0.1 * 0.01 * SIF_1)
    assert burst.year_per_year == burst.now_per_year == near(burst.designed_per_year, 1e-12)
    assert (burst.past_limit, burst.unwatched_share) == (False, 0)
    assert approved.barrier("SIF-1").worth == near(0.1 * 0.01 / 4e-6)
    assert approved.barrier("PSV-101").record == "0 of 1 failed"


def test_failed_tests_refute_a_relief_valve(approved):
    orders = [approved.post("PSV-101", "proof_test", day, result="fail")["external_id"] for day in (-1130, -760)]
    relief = approved.barrier("PSV-101")
    assert (relief.state, relief.record, relief.live_pfd) == ("degraded", "2 of 3 failed", near(2 / 6))
    assert [each.text.split(":")[0] for each in relief.reasons[0].evidence] == orders[::-1]
    burst = approved.risk("V-101 bursts")
    assert burst.past_limit and burst.year_ratio == near(0.1 * SIF_1 / 3 / 4e-6)
    assert not approved.risk("T-201 overflows").past_limit


def test_a_sensor_that_was_bypassed_for_half_a_year_counts(approved):
    approved.post("PT-1", "bypass", -200, -19)
    trip = approved.barrier("SIF-1")
    assert (trip.state, codes(trip), trip.hours_out) == ("degraded", ["time-out"], near(182 * 24, 1e-9))
    assert (trip.now_pfd, trip.live_pfd) == (near(SIF_1), near(182 / 365))
    burst = approved.risk("V-101 bursts")
    assert (burst.year_per_year, burst.now_per_year) == (near(1e-3 * 182 / 365), near(1e-3 * SIF_1))


def test_a_permit_and_its_record_count_once_with_its_measure(approved):
    approved.post("PT-1", "bypass", hours(-4), None)
    key, item = str(approved.trip.pk), str(approved.item("PT-1").pk)
    permit = Outage(start=timezone.now() - hours(4), item_ids=(item,), measures={key: 0.1})
    trip = approved.picture().with_outages([permit]).barriers[key]
    assert (trip.state, trip.now_pfd, trip.hours_out) == ("out", 0.1, near(4))
    assert approved.barrier("SIF-1").now_pfd == 1
