"""May this be bypassed, and for how long? The expected hours are worked out by hand from `conftest.py`."""

import random
from datetime import timedelta

import numpy as np
import pytest

from apps.barriers.models import Permit
from safetycalc.residual.bypass import Allowance, Stretch
from tests.barriers.permits.conftest import ROOM, USUAL, Desk, later


def near(hours):
    """The clock runs on between two requests."""
    return pytest.approx(hours, rel=2e-3)


def test_a_viewer_is_told_the_hours_the_hazard_and_the_working_and_nothing_is_saved(desk, plant):
    plant.refresh_from_db()
    before, advice = plant.audit_sequence, desk.ask("lsh 1", hours=8)
    hours = ROOM / (5e-3 - USUAL)
    assert (advice["verdict"], advice["allowed_hours"]) == ("allowed", pytest.approx(hours, rel=1e-9))
    assert (
        advice["headline"] == "It may be out for up to 106 h." and "“Tank overfills” would be 50 times" in advice["why"]
    )
    steps = {step["label"]: step["value"] for step in advice["steps"]}
    assert [steps["Usual frequency"], steps["Planned frequency, as the bypass begins"], steps["Room left"]] == near(
        [5e-5, 5e-3, 6e-5]
    )
    assert desk.ask("LSH-1", hours=107)["verdict"] == "against"
    plant.refresh_from_db()
    assert plant.audit_sequence == before and not Permit.objects.exists()


def test_people_present_and_a_temporary_measure(desk):
    assert desk.ask("LSH-1", people_present=True)["allowed_hours"] == near(ROOM / (1e-2 - USUAL))
    assert desk.ask("LSH-1", measure_kind="person")["allowed_hours"] == near(ROOM / (5e-4 - USUAL))
    refused = desk.asking("LSH-1", measure_kind="person", measure_pfd=0.01).json()["errors"]
    assert refused == {"measure_pfd": ["A person standing by earns 0.1 at best."]}
    # One that is better than the barrier itself buys no time for anything else.
    better = desk.ask("LSH-1", measure_kind="equipment", measure_pfd=1e-6)
    assert better["barriers"][0]["planned_pfd"] == 0.01
    assert "measure_for" in desk.asking("LSH-1", "LAH-1", measure_kind="person").json()["errors"]
    both = desk.ask("LSH-1", "LAH-1", measure_kind="person", measure_for=str(desk.site.switch.pk))
    assert both["allowed_hours"] == near(ROOM / (5e-3 - USUAL))


def test_earlier_bypasses_use_up_the_hours_and_what_is_out_now_is_judged_with_it(desk):
    desk.site.post("LSH-1", "bypass", timedelta(hours=-60), timedelta(hours=-10))
    left = ROOM - 50 * (5e-3 - USUAL)
    assert desk.ask("LSH-1")["allowed_hours"] == near(left / (5e-3 - USUAL))
    record = desk.site.post("LAH-1", "bypass", timedelta(hours=-2), None)
    advice = desk.ask("LSH-1", hours=8)
    assert advice["verdict"] == "against"
    assert advice["allowed_hours"] == near((left - 2 * (5e-4 - USUAL)) / (5e-2 - USUAL))
    [other] = advice["out_already"]
    assert other["text"].startswith(record["external_id"]) and other["until"] is None


def test_overlapping_repeated_and_open_records_of_a_tag_use_up_only_their_union(desk):
    for start, end in ((-60, -30), (-60, -30), (-40, -20), (-25, None), (-5, None)):
        desk.site.post("LSH-1", "bypass", timedelta(hours=start), end and timedelta(hours=end))
    assert desk.ask("LSH-1")["allowed_hours"] == near(ROOM / (5e-3 - USUAL) - 60)


def test_a_permit_that_is_approved_for_later_books_its_hours_and_counts_double_where_it_overlaps(desk):
    desk.permit("LAH-1", starts_at=later(hours=4), hours=2)
    # Four hours alone, two with the alarm out as well, then alone again.
    left = ROOM - 4 * (5e-3 - USUAL) - 2 * (5e-2 - USUAL)
    advice = desk.ask("LSH-1", hours=3)
    assert advice["allowed_hours"] == near(6 + left / (5e-3 - USUAL))
    assert [each["text"] for each in advice["out_already"]] == ["Permit 1: LAH-1"]
    afterwards = desk.ask("LSH-1", starts_at=later(days=3))
    assert afterwards["allowed_hours"] == near((ROOM - 2 * (5e-4 - USUAL)) / (5e-3 - USUAL))


def test_a_hazard_past_its_limit_allows_nothing(desk):
    desk.site.post("LSH-1", "bypass", timedelta(hours=-300), timedelta(hours=-100))
    advice = desk.ask("LAH-1")
    assert (advice["verdict"], advice["allowed_hours"]) == ("against", 0) and "past its limit" in advice["why"]


def test_what_cannot_be_judged_is_never_allowed(tank, api_as):
    desk = Desk(tank, api_as)
    assert desk.ask("LSH-1", hours=1)["verdict"] == "unknown"  # Only a draft credits it.
    tank.item("PT-9")
    tank.hazard("Unfinished", None, 1e-4, [tank.alarm])
    tank.approve()
    for tags, why in (
        (["PT-9"], "No approved study credits PT-9"),
        (["LSH-1", "PT-9"], "PT-9"),
        (["LAH-1"], "Unfinished"),
    ):
        advice = desk.ask(*tags, hours=1)
        assert (advice["verdict"], advice["allowed_hours"], advice["allows"]) == ("unknown", None, "")
        assert why in advice["unjudged"][0]
    assert desk.ask("LSH-1", "PT-9", hours=500)["verdict"] == "against"
    assert desk.ask("LSH-1", hours=1)["verdict"] == "allowed"
    tank.settings(observed_to=tank.day(-5))
    assert desk.ask("LSH-1", hours=1)["verdict"] == "unknown"


def test_a_sif_keeps_its_other_channels_and_the_srs_and_the_plant_hold_the_hours(site, api_as):
    site.drum()
    site.edit(site.level_trip, max_bypass_h=72)
    site.approve()
    desk = Desk(site, api_as)
    one = desk.ask("LT-2A", hours=100)
    assert one["barriers"][0]["planned_pfd"] == pytest.approx((1e-7 + 1e-8 + 5e-7) * 4380, rel=0.02)
    assert (one["verdict"], one["allowed_hours"], one["limits"][0]["kind"]) == ("against", 72, "srs")
    whole = desk.ask(barriers=[str(site.level_trip.pk)])
    usual = 0.01 * whole["barriers"][0]["usual_pfd"]
    assert whole["allowed_hours"] == near(8760 * (4.4e-5 - usual) / (0.01 - usual))
    assert desk.ask("LT-2A", "LT-2B")["allowed_hours"] == near(whole["allowed_hours"])
    site.settings(longest_bypass_h=24)
    assert desk.ask("LT-2A")["limits"][0]["kind"] == "plant"
    # A second permit that follows the first with no break does not start the count again.
    desk.permit("LT-2A", hours=20)
    site.post("LT-2B", "bypass", timedelta(hours=-5), None)
    [first] = Permit.objects.all()
    assert desk.ask("LT-2A", starts_at=first.ends_at.isoformat())["limits"][1]["hours"] == near(4)
    assert next(each for each in desk.ask("LT-2B")["limits"] if each["kind"] == "plant")["hours"] == near(19)


def test_bad_questions_name_their_field(desk):
    desk.site.settings(time_zone="Europe/Berlin")
    for sent, field, words in (
        ({"tags": ["LSH-1", "XV-404"]}, "tags", "no tag “XV-404”"),
        ({"tags": []}, "tags", "Name the tags"),
        ({"barriers": ["nothing"]}, "barriers", "nothing"),
        ({"hours": 0}, "hours", "from a minute"),
        ({"hours": 1e300}, "hours", "8,760"),
        ({"hours": 2, "ends_at": later(hours=3)}, "hours", "not both"),
        ({"ends_at": later(hours=-1)}, "ends_at", "must end after"),
        ({"starts_at": later(days=-1)}, "starts_at", "has passed"),
        ({"starts_at": later(days=400)}, "starts_at", "over a year"),
        ({"starts_at": str(desk.site.day(2))}, "starts_at", "time of day"),
        ({"starts_at": "2031-10-26T02:30"}, "starts_at", "clocks change"),
        ({"measure_pfd": 0.1}, "measure_kind", "what kind"),
        ({"measure_kind": "equipment"}, "measure_pfd", "over 0"),
    ):
        assert words in desk.asking("LSH-1", **sent).json()["errors"][field][0], sent


def test_the_allowed_hours_land_the_year_on_its_limit():
    chance = random.Random(1)
    for _ in range(200):
        usual, ahead = np.array([chance.uniform(0.1, 1)]), []
        for place in range(chance.randint(1, 6)):
            booked = usual * chance.choice([1, 1, 10])
            ahead.append(
                Stretch(chance.uniform(1, 50), booked, booked * chance.choice([1, 10, 500]) if place else None)
            )
        ahead.append(Stretch(8760, usual, usual * 100))
        year = usual * chance.uniform(1, 1.1)
        [left] = Allowance(np.ones(1), 0.1, year, usual, ahead).hours
        total, allowed = year[0], left
        for hours, booked, planned, _ in ahead:
            out = 0 if planned is None else min(left, hours)
            total += (out * (planned[0] if out else 0) + (hours - out) * booked[0] - hours * usual[0]) / 8760
            left -= out
        assert total == pytest.approx(1.1, rel=1e-9) if allowed else total > 1.1
