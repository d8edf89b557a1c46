"""Prior-use statements. The χ² quantiles at 70 % are from tables: 2.408, 4.878 and 7.231 for 2, 4 and 6 degrees."""

import io
import math
import random

import pytest
from pypdf import PdfReader

from apps.core.snapshots import take_snapshot
from apps.plants.models import Item
from apps.reports.contents import Report
from apps.reports.pdf.drawing import draw
from apps.reviews.selectors import open_points
from safetycalc.prior_use import Experience, prior_use


def statement(api, device):
    return api.get(f"/api/v1/prior-use/{device.pk}/").json()


@pytest.mark.parametrize(("failures", "quantile"), [(0, 2.408), (1, 4.878), (2, 7.231)])
def test_the_bound_is_that_of_the_chi_squared_table(failures, quantile):
    found = prior_use(Experience(hours=1e6, tested_hours=1e6, failures=failures, assumed_per_h=1e-6))
    assert found.upper_70_per_h == pytest.approx(quantile / 2e6, rel=2e-4)
    assert found.hours_needed == pytest.approx(quantile / 2e-6, rel=2e-4)


def test_at_the_bound_so_few_failures_have_a_chance_of_30_percent():
    chance = random.Random(15)
    for _ in range(50):
        failures, hours = chance.randrange(40), 10 ** chance.uniform(2, 9)
        mean = prior_use(Experience(hours=hours, tested_hours=0, failures=failures)).upper_70_per_h * hours
        assert sum(math.exp(-mean) * mean**n / math.factorial(n) for n in range(failures + 1)) == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("given", "finding"),
    [
        ({}, "supports"),
        ({"tested_hours": 1e6}, "in doubt"),
        ({"tested_hours": 0}, "in doubt"),
        ({"unsettled": 1}, "in doubt"),
        ({"failures": 1}, "too few hours"),
        ({"failures": 12}, "contradicts"),
        ({"assumed_per_h": None}, "no rate"),
    ],
)
def test_only_tested_hours_and_settled_records_support_a_rate(given, finding):
    usual = {"hours": 2e6, "tested_hours": 2e6, "failures": 0, "assumed_per_h": 1e-6}
    assert prior_use(Experience(**usual | given)).finding == finding


def test_a_model_pools_its_tags_across_the_plant_but_not_those_on_paper(site, api, client_as):
    site.change(site.function, commissioned=site.day(-800))
    site.add_function(2, commissioned=None)
    site.add_function(3, state="proposed", commissioned=None)
    site.failures("XV-2A", 1)
    site.record("XV-1A", "failure", failure_mode="safe")
    site.record("XV-1B", "failure")
    site.record("XV-1A", "proof_test", days=-30, result="pass")
    found = statement(api, site.devices.final_element)
    assert [unit["tag"] for unit in found["units"]] == ["XV-1A", "XV-1B", "XV-2A", "XV-2B"]
    assert found["hours"] == pytest.approx(4 * 730 * 24, rel=2e-3)
    assert (found["failures"], len(found["unsettled"]), found["tested_hours"]) == (1, 1, 700 * 24)
    assert found["upper_70_per_h"] == pytest.approx(4.878 / 2 / found["hours"], rel=2e-4)
    assert found["finding"] == "too few hours"
    assert f"{found['hours']:,.0f}" in client_as("viewer").get("/plants/unit-1/devices/prior-use/").text

    pdf = PdfReader(io.BytesIO(draw(Report("prior_use", take_snapshot(site.devices.final_element)))))
    text = " ".join(" ".join(page.extract_text() for page in pdf.pages).split())
    assert f"1 dangerous undetected failure in {found['hours']:,.0f} hours on 4 tags" in text and "XV-2B" in text


def test_a_tag_adds_no_hours_from_before_it_was_in_service(site, api):
    """The plant's records go back 730 days, and SIF-1 was commissioned 100 days ago."""
    site.add_function(2)
    site.add_function(3, state="proposed", commissioned=None)
    site.change(site.group("final_element"), commissioned=site.day(-50))
    site.change(Item.objects.get(tag="XV-2A"), observed_from=site.day(-400))
    site.failures("XV-2B", 1, days=-300)
    site.record("XV-3A", "proof_test", days=-10, result="pass")
    found = statement(api, site.devices.final_element)
    days = {unit["tag"]: round(unit["hours"] / 24) for unit in found["units"]}
    assert days == {"XV-1A": 50, "XV-1B": 50, "XV-2A": 400, "XV-2B": 300, "XV-3A": 10}
    assert found["failures"] == 1


def test_with_no_start_of_observation_there_is_no_bound(site, api, client_as):
    site.change(site.plant, observed_from=None)
    site.failures("PT-1", 1)
    found = statement(api, site.devices.sensor)
    assert (found["finding"], found["upper_70_per_h"], len(found["unsettled"])) == ("no records", None, 1)
    page = client_as("viewer").get(f"/plants/unit-1/devices/{site.devices.sensor.pk}/prior-use/")
    assert "nobody has said when" in page.text


def test_a_claim_that_the_records_do_not_bear_out_is_an_open_point_of_the_study(site):
    def points():
        return [each.text for each in open_points(take_snapshot(site.study)) if each.key.startswith("prior-use")]

    assert points() == []
    valve = site.devices.final_element
    site.change(valve, systematic_capability=None, prior_use_sil=2, prior_use_claim="Ten years on this duty")
    [point] = points()
    assert "Valve rests on prior use" in point and "too few hours" in point
    assert "Prior use" in [part.title for part in Report("sil", take_snapshot(site.study)).parts()]

    site.change(valve, lambda_du=1e-4)
    site.change(site.function, commissioned=site.day(-730))
    for tag in ("XV-1A", "XV-1B"):
        site.record(tag, "proof_test", result="pass")
    assert points() == []
