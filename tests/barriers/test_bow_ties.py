from datetime import timedelta
from xml.etree import ElementTree

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from apps.barriers.live import picture_of
from apps.core.access import Actor
from apps.core.writing import writing
from apps.exchange.plant_file import import_plant
from apps.lopa.models import Credit, Scenario
from apps.lopa.pictures.bow_tie import bow_tie_of, printed_pictures, shapes
from apps.lopa.residual import residuals
from tests.released.fixtures import plant_files


def address(site, scenario):
    return reverse("barriers:bow_tie", args=[site.plant.code, site.study.pk, scenario.pk])


def draft_tie(site, scenario):
    found, [loaded] = residuals(site.plant, Scenario.objects.filter(pk=scenario.pk))
    return bow_tie_of(found.data, found.group(loaded), found.live)


def states(arms):
    return [[(gate.name, gate.state) for gate in arm.gates] for arm in arms]


def fail_the_relief_valve(site):
    site.send(*(site.record("PSV-101", "proof_test", day, result="fail") for day in (-1130, -760)))


def test_an_events_bow_tie_has_each_barrier_on_its_side_and_in_its_state(site):
    site.drum().edit(site.burst, event="Release")
    bund = site.ipl("Bund", 0.01, tags=[], kind="bund")
    planned = site.ipl("NRV-3", 0.1, kind="check_valve", state="proposed")
    site.hazard("Pool fire", 0.01, 1e-4, [bund, planned, site.alarm], event="release")
    fail_the_relief_valve(site)
    site.post("XV-1", "bypass", timedelta(hours=-2), None)
    tie = draft_tie(site, site.burst)
    assert list(map(set, states(tie.threats))) == [
        {("SIF-1", "out"), ("PSV-101", "degraded")},
        {("LAH-201", "healthy"), ("NRV-3", "proposed")},
    ]
    assert [arm.text for arm in tie.harms] == ["V-101 bursts", "Pool fire"]
    assert states(tie.harms) == [[], [("Bund", "unwatched")]]
    # 2 failures in 3 tests, each of two chances: 0.1 × (2 / 6) / 4e-6, and 0.1 from the pool fire.
    assert (tie.verdict, tie.over) == ("Now 8,333 × TMEL", True)


def test_each_state_has_a_shape_of_its_own():
    names = ("healthy", "degraded", "out", "unwatched", "proposed")
    drawn = {"".join(shapes.symbol(name, 0, 0, "#000000", "#ffffff")) for name in names}
    assert len(drawn - {""}) == len(names)


def test_a_report_draws_every_cause_of_a_large_event_and_keeps_words_as_text(site):
    first, *_ = (site.hazard(f"<b>Way {number}.", 1e-6, 1e-4, event="Fire & <i>") for number in range(9))
    pages = [" ".join(ElementTree.fromstring(each).itertext()) for each in printed_pictures(draft_tie(site, first))]
    assert len(pages) == 2 and all("Fire & <i>" in page for page in pages)
    assert [sum(f"Cause of <b>Way {number}." in page for page in pages) for number in range(9)] == [1] * 9


def test_the_approved_bow_tie_stays_as_approved_whatever_becomes_of_the_draft(approved, client_as):
    site, client = approved, client_as("viewer")
    fail_the_relief_valve(site)
    with writing(Actor.system(), site.plant, "Dropped") as batch:
        batch.delete(Credit.objects.get(layer=site.relief))
        batch.delete(site.overflow)
    page = client.get(address(site, site.burst)).text
    assert "PSV-101</a> is degraded" in page
    assert reverse("barriers:barrier", args=[site.plant.code, site.relief.pk]) in page
    assert "PSV-101" not in client.get(reverse("lopa:bow_tie", args=[site.plant.code, site.burst.pk])).text
    gone = client.get(address(site, site.overflow)).text
    assert "LAH-201" in gone and "See the draft" not in gone

    new = site.hazard("Added since", 0.1, 1e-4)
    assert "This is the draft" in client.get(address(site, new), follow=True).text
    assert client.get(address(site, new), headers={"Board-Version": "0"}).status_code == 404
    listed = client.get(site.study.url_of("lopa:bow_ties"), {"q": "added"}).text
    assert "Added since" in listed and "V-101 bursts" not in listed


@pytest.mark.browser
def test_the_sheet_sums_an_event_and_an_open_bow_tie_follows_the_records(page_as, approved):
    site, page = approved, page_as("engineer")
    page.goto(site.study.url_of("lopa:sheet"))
    expect(page.locator("td.lopa-result").first).to_contain_text("Closed by SIF-1", timeout=20_000)
    expect(page.locator(".lopa-risk").first).to_contain_text("0.67design", timeout=20_000)
    page.get_by_label("Events", exact=True).check()
    for row in (0, 1):
        page.locator('td[data-label="Ends in event"]').nth(row).click()
        page.keyboard.type("Release")
        page.keyboard.press("Enter")
    expect(page.locator(".lopa-risk")).to_contain_text(["Σ1.2design"] * 2, timeout=20_000)

    page.goto(address(site, site.burst))
    relief = page.locator(".bow-tie a:visible", has_text="PSV-101")
    expect(relief).to_contain_text("Healthy")
    fail_the_relief_valve(site)
    expect(relief).to_contain_text("Degraded", timeout=20_000)
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    relief.click()
    expect(page.get_by_role("heading", level=1)).to_have_text("PSV-101", timeout=20_000)


def test_a_revision_of_the_first_release_has_live_bow_ties(client, people):
    plant = import_plant(Actor.of_user(people.admin), plant_files("0.1.0")["heat-exchanger"])
    client.force_login(people.admin)
    hazards = [each for each in picture_of(plant).hazards.values() if each.now_ratio]
    assert hazards
    for hazard in hazards[:3]:
        page = client.get(reverse("barriers:bow_tie", args=[plant.code, hazard.study_id, hazard.scenario_ids[0]]))
        [shown] = [each for each in page.context["hazards"] if each["hazard"].receptor == hazard.receptor]
        on_the_board = (hazard.designed_ratio, hazard.year_ratio, hazard.now_ratio)
        assert [each["steps"][-1].value for each in shown["figures"]] == pytest.approx(on_the_board)
