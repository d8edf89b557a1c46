"""The tank's tags were tested 30 days ago, and are due in 335. It stands at half its tolerable frequency."""

from datetime import date, timedelta

import pytest
from django.urls import reverse

from apps.plants.models import Turnaround
from tests.barriers.permits.conftest import Desk


def asking(desk, *tags, **more):
    return desk.viewer.post("/api/v1/deferral-advice/", {"plant": "unit-1", "tags": list(tags), **more}).json()


def test_a_delay_scales_the_pfd_and_the_latest_day_is_the_last_on_which_the_board_is_within_the_limit(desk, wait):
    site = desk.site
    advice = asking(desk, "LSH-1")
    late_days = (date.fromisoformat(advice["until"]) - site.day(335)).days
    assert 181 <= late_days <= 184 and advice["verdict"] == "allowed"
    assert advice["hazards"][0]["planned_ratio"] == pytest.approx(0.5 * (365 + late_days) / 365, rel=1e-9)
    # 0.5 × days / 365 reaches 1.1 after 803 days, and with both late 0.5 × (days / 365)² does after 541.
    assert advice["allowed_until"] == str(site.day(803 - 30))
    assert asking(desk, "LSH-1", "LAH-1")["allowed_until"] == str(site.day(541 - 30))
    assert asking(desk, "LSH-1", "LAH-1")["verdict"] == "against"
    wait(days=541 - 30)
    assert not site.risk("Tank overfills").past_limit
    wait(days=1)
    assert site.risk("Tank overfills").past_limit
    assert asking(desk, "LSH-1")["headline"] == "Advised against: do it now."


def test_the_last_years_bypasses_leave_less(desk):
    desk.site.post("LAH-1", "bypass", timedelta(hours=-900), timedelta(hours=-24))
    year = 0.5 + 876 * (5 - 0.5) / 8760
    assert asking(desk, "LSH-1")["allowed_until"] == str(desk.site.day(int(365 * 1.1 / year) - 30))


def test_a_sifs_late_valve_stretches_only_its_own_share(site, api_as):
    site.drum().approve()
    advice = asking(Desk(site, api_as), "XV-1", until=str(site.day(700)))
    assert advice["barriers"][0]["planned_pfd"] == pytest.approx((1e-7 + 1e-8 + 2 * 5e-7) * 4380, rel=0.01)
    assert advice["verdict"] == "against" and "SIF-1 misses its target" in advice["cautions"][0]["text"]


def test_a_sif_is_held_to_its_own_target_while_its_hazard_has_room(site, api_as):
    """The valve adds 5e-7 × 12 a day to the others' 4.8e-4, which reaches 0.004 after 586 days."""
    site.drum()
    site.edit(site.burst, tolerable_people=1e-4)
    site.edit(site.trip, required_pfd=0.004)
    site.approve()
    desk = Desk(site, api_as)
    advice = asking(desk, "XV-1", until=str(site.day(600)))
    assert advice["verdict"] == "against" and "SIF-1 would miss the target" in advice["why"]
    assert abs(date.fromisoformat(advice["allowed_until"]) - site.day(586 - 30)).days <= 2

    def answers(days):
        lines = desk.viewer.get(f"/api/v1/turnaround-tests/?plant=unit-1&on={site.day(days)}").json()["results"]
        return {each["tag"]: each["answer"] for each in lines if each["barriers"] == ["SIF-1"]}

    # With all three late, 6.1e-7 × 12 a day reaches 0.004 after 546 days.
    assert set(answers(500).values()) == {"can-wait"}
    assert answers(540) == {"XV-1": "not-together", "PT-1": "can-wait", "LS-1": "can-wait"}
    assert answers(600) == {"XV-1": "cannot-wait", "PT-1": "can-wait", "LS-1": "can-wait"}


def test_a_test_with_no_date_could_not_be_judged_and_bad_questions_name_their_field(tank, api_as):
    untested, timeless = tank.ipl("PSV-7", 0.01), tank.ipl("PSV-8", 0.01, test_interval_h=None)
    tank.hazard("Bursts", 0.1, 1, [untested, timeless])
    tank.item("PT-9")
    tank.approve()
    desk = Desk(tank, api_as)
    for tag, why in (("PSV-7", "no test of PSV-7"), ("PSV-8", "no approved proof-test"), ("PT-9", "No approved study")):
        advice = asking(desk, tag, "LSH-1")
        assert (advice["verdict"], advice["allowed_until"]) == ("unknown", None) and why in advice["unjudged"][0]
        assert asking(desk, tag)["verdict"] == "unknown"
    assert asking(desk, "LSH-1", kind="partial")["verdict"] == "unknown"
    assert "XV-404" in asking(desk, "XV-404")["errors"]["tags"][0]
    assert "no delay" in asking(desk, "LSH-1", until=str(tank.day(100)))["errors"]["until"][0]
    assert "too far" in asking(desk, "LSH-1", until="9999-12-31")["errors"]["until"][0]
    assert "months" in asking(desk, "LSH-1", months=0)["errors"]


def test_a_turnaround_lists_what_cannot_wait_alone_or_together(tank, api_as, client_as):
    tight, easy, fresh = (
        tank.ipl("PSV-1", 0.01),
        tank.ipl("PSV-2", 0.01),
        tank.ipl("PSV-3", 0.01, test_interval_h=43800),
    )
    tank.hazard("At its limit", 0.1, 1e-3, [tight])
    tank.hazard("Far within", 0.1, 1e-3, [easy, fresh, tank.ipl("PSV-4", 0.1)])
    tank.send(*(tank.record(f"PSV-{n}", "proof_test", -30, result="pass") for n in (1, 2, 3)))
    tank.approve()
    viewer = api_as("viewer")
    assert "no turnaround" in viewer.get("/api/v1/turnaround-tests/?plant=unit-1").json()["errors"]["on"][0]
    tank.add(Turnaround(name="Past", starts_on=tank.day(-100)))
    tank.add(Turnaround(name="Next", starts_on=tank.day(700)))
    lines = viewer.get("/api/v1/turnaround-tests/?plant=unit-1").json()["results"]
    assert [(each["tag"], each["answer"], each["ratio"]) for each in lines] == [
        ("PSV-1", "cannot-wait", pytest.approx(2)),
        ("LAH-1", "not-together", pytest.approx(2)),
        ("PSV-4", "unknown", None),
        ("LSH-1", "can-wait", pytest.approx(1)),
        ("PSV-2", "can-wait", pytest.approx(0.002)),
    ]
    client = client_as("viewer")
    assert client.get(reverse("barriers:turnaround", args=["unit-1"])).context["lines"][0]["latest"] == tank.day(371)
    asked = client.get(reverse("barriers:deferral", args=["unit-1"]), {"tags": "PSV-1", "until": tank.day(700)})
    assert f"it may wait until {tank.day(371)} at the latest" in asked.text
    backwards = {"plant": "unit-1", "name": "Odd", "starts_on": tank.day(9), "ends_on": tank.day(8)}
    assert "ends_on" in api_as("engineer").post("/api/v1/turnarounds/", backwards).json()["errors"]


def test_the_costliest_tests_are_chosen_and_the_board_is_within_its_limits_if_the_rest_wait(approved, api, wait):
    site = approved
    lines = api.get(f"/api/v1/turnaround-tests/?plant=unit-1&on={site.day(500)}").json()["results"]
    to_do = {each["tag"] for each in lines if each["answer"] != "can-wait"}
    # An IPL's delay scales its whole hazard, and a valve's only its share of the SIF.
    assert to_do == {"PSV-101", "LAH-201"} and len(lines) == 9
    wait(days=335)
    site.send(*(site.record(tag, "proof_test", 0, result="pass") for tag in to_do))
    wait(days=165)
    ratios = {each["hazard"]: each["ratio"] for each in lines if each["answer"] == "can-wait"}
    assert len(ratios) == 2 and all(
        site.risk(title).year_ratio <= ratio * 1.001 < 1.1 for title, ratio in ratios.items()
    )
