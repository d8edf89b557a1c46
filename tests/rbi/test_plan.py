"""The plan as an inspector meets it: techniques, turnarounds, exports, the work pack and the choice of edition."""

import copy
import io
from datetime import timedelta
from math import hypot
from statistics import NormalDist

import pytest
from icalendar import Calendar
from openpyxl import load_workbook

from apps.core.formats import SNAPSHOT
from apps.core.snapshots import take_snapshot
from apps.plants.models import Item, Turnaround
from apps.rbi import chapters, work_pack
from apps.rbi.models import Assessment, DamageEntry, Equipment, Inspection, Part, Policy, Technique, ThicknessReading
from apps.rbi.selectors import evaluate
from apps.rbi.snapshot import InspectionSection
from apps.reviews.selectors import open_points
from tests.printed import printed
from tests.released.fixtures import answers_of

BASE = "/plants/unit-1/inspection/"
VISUAL = "Visual, with ultrasonic spot readings"


def plan(plant):
    return evaluate(plant).results[0]["plan"]


def how(plant):
    return [
        (line["side"], line["technique"], line["coverage_percent"]) for line in plan(plant)["inspections"][0]["how"]
    ]


@pytest.fixture
def points(add):
    assessment = add(Assessment(title="Unit"))
    return lambda: {point.key.partition(":")[0]: point for point in open_points(take_snapshot(assessment))}


def events(client, query=""):
    return Calendar.from_ical(client.get(f"{BASE}plan.ics{query}").content).walk("VEVENT")


def test_how_to_inspect_follows_the_equipment_the_part_and_the_plants_table(plant, drum, add, change):
    assert how(plant) == [("inside", VISUAL, 5)]
    change(Policy.objects.get(), routine_grade="B")
    change(drum.equipment, inspect_from="outside")
    change(drum.shell, local_thinning=True)
    assert how(plant) == [("outside", "Ultrasonic scans or profile radiography", 75)]
    add(Technique(mechanism="local_thinning", side="outside", name="Corrosion mapping", grade_a_percent=90))
    assert how(plant) == [("outside", "Corrosion mapping", 90)]


def test_the_plan_never_asks_for_less_than_the_routine_grade(plant, drum, change):
    change(drum.shell, required_mm=8, allowance_mm=5.25)  # Art reaches 0.2: a factor of 400, and 300 after one D.
    change(Policy.objects.get(), target_m2_per_year=350 * evaluate(plant).results[0]["consequence_area_m2"] * 3.06e-5)
    result = evaluate(plant).results[0]
    assert (result["grade"], result["plan"]["inspections"][0]["grade"]) == ("D", "C")


def test_a_mechanism_with_no_technique_is_an_open_point_until_one_is_named(plant, drum, add, api, points):
    add(DamageEntry(equipment=drum.equipment, mechanism="lining", factor=3, source="Report 7"))
    assert how(plant)[1] == (None, None, None) and points()["rbi-technique"].strict
    row = {"plant": "unit-1", "mechanism": "lining", "side": "inside", "name": "Spark test", "grade_b_percent": 50}
    refused = api.post("/api/v1/inspection-techniques/", row | {"grade_c_percent": 60}, format="json")
    assert list(refused.json()["errors"]) == ["grade_c_percent"]
    assert api.post("/api/v1/inspection-techniques/", row, format="json").status_code == 201
    assert how(plant)[1] == ("inside", "Spark test", 50) and "rbi-technique" not in points()
    in_use = api.get(f"/api/v1/inspection-criteria/{Policy.objects.get().pk}/techniques/").json()["techniques"]
    assert {VISUAL, "Spark test"} <= {each["name"] for each in in_use}


def test_technique_and_coverage_suggest_the_grade(drum, api, points, client_as):
    row = {"plant": "unit-1", "equipment": str(drum.equipment.pk), "done_on": str(drum.today), "coverage_percent": 30}
    assert "grade" in api.post("/api/v1/inspections/", row | {"technique": "A hammer"}, format="json").json()["errors"]
    made = api.post("/api/v1/inspections/", row | {"technique": VISUAL.upper()}, format="json").json()
    assert (made["grade"], made["suggested_grade"]) == ("B", "B") and "rbi-overgraded" not in points()
    address = f"/api/v1/inspections/{made['id']}/"
    corrected = api.patch(address, {"coverage_percent": 3}, format="json").json()
    assert (corrected["grade"], corrected["suggested_grade"]) == ("B", "D") and "rbi-overgraded" in points()
    assert "coverage suggest D" in client_as("viewer").get(drum.equipment.get_absolute_url()).text
    assert api.patch(address, {"grade": ""}, format="json").json()["grade"] == "D"


def test_a_technique_for_general_thinning_is_doubted_where_it_is_local(drum, add, change, points):
    add(Inspection(equipment=drum.equipment, done_on=drum.today, grade="A", technique=VISUAL, coverage_percent=50))
    change(drum.shell, local_thinning=True)
    assert "rbi-overgraded" in points()


def test_a_fitted_plan_names_its_turnarounds_and_what_cannot_wait(plant, drum, add, change, points, client_as):
    change(drum.shell, required_mm=10.8, allowance_mm=0)  # Eight years of life, so due in four.
    stop = add(Turnaround(name="Spring", starts_on=drum.today + timedelta(days=1000)))
    assert plan(plant)["inspections"][0]["turnaround"] is None
    change(Policy.objects.get(), fit_to_turnarounds=True)
    first = plan(plant)["inspections"][0]
    assert (first["on"], first["turnaround"]) == (str(stop.starts_on), "Spring")
    assert len(client_as("viewer").get(f"{BASE}plan/?show=in-Spring").context["page"]) == 1
    assert "rbi-cannot-wait" not in points()
    change(stop, starts_on=drum.today + timedelta(days=1500))
    first = plan(plant)["inspections"][0]
    assert (first["on"], first["cannot_wait"]) == (str(drum.today + timedelta(days=1461)), True)
    assert how(plant)[0][0] == "outside" and "rbi-cannot-wait" in points()
    assert "Cannot wait for a turnaround" in client_as("viewer").get(f"{BASE}plan/").text


def test_pipe_is_held_against_api_570_or_said_not_to_be(drum, change, points, client_as):
    change(drum.shell, shape="pipe")
    assert "API 570 is not checked" in client_as("viewer").get(f"{BASE}plan/").text and "rbi-pipe-class" in points()
    change(drum.equipment, pipe_class="1")
    assert f"beyond it from {drum.today + timedelta(days=1826)}" in client_as("viewer").get(f"{BASE}plan/").text
    assert not points()["rbi-api-570"].strict


def test_the_calendar_holds_an_unassessed_alarm_and_numbers_its_changes(drum, change, client_as):
    client = client_as("viewer")
    before = events(client)[0]
    drum.read(9)
    moved = events(client)[0]
    assert moved["uid"] == before["uid"] and moved["dtstart"].dt < before["dtstart"].dt
    assert moved["sequence"] > before["sequence"] and VISUAL in moved["description"]
    drum.read(7)
    change(drum.equipment, fluid="")
    assert [each["summary"] for each in events(client)] == ["D-1 is at or under its required thickness"]


def test_both_exports_follow_the_filter_and_an_empty_calendar_is_valid(drum, add, client_as):
    add(Part(equipment=add(Equipment(item=add(Item(tag="E-2")))), name="Channel"))
    client = client_as("viewer")
    page = client.get(f"{BASE}plan/?q=e-2").text
    assert "plan.xlsx?q=e-2" in page and "plan.ics?q=e-2" in page
    book = load_workbook(io.BytesIO(client.get(f"{BASE}plan.xlsx?q=e-2").content))
    first_cells = [row[0] for row in book["Plan"].values]
    assert "E-2" in first_cells and "D-1" not in first_cells and "Only these parts: matching “e-2”." in first_cells
    empty = Calendar.from_ical(client.get(f"{BASE}plan.ics?q=e-2").content)
    assert [each.name for each in empty.subcomponents] == ["VTIMEZONE"]
    assert events(client, "?q=d-1") and not events(client, "?show=cannot-wait")
    tasks = list(load_workbook(io.BytesIO(client.get(f"{BASE}plan.xlsx").content))["Inspections"].values)
    assert ("inside", VISUAL, "5 % of the surface or the locations") in [row[-3:] for row in tasks]


def test_switching_the_edition_is_previewed_and_named(plant, drum, add, change, api, client_as):
    policy, assessment = Policy.objects.get(), add(Assessment(title="Unit"))
    preview = api.get(f"/api/v1/inspection-criteria/{policy.pk}/other-edition/").json()
    assert preview["counts"]["unassessed"] == 1 and "yield strength" in preview["parts"][0]["after"]["needs"]
    change(drum.shell, yield_mpa=260, tensile_mpa=485, allowable_stress_mpa=138)
    drum.read(8.5)  # By the table, Art 0.15 is half way from 20 to 90. The 2016 factor sees no loss since the reading.
    address, client, before = f"{BASE}criteria/{policy.pk}/edition/", client_as("engineer"), take_snapshot(assessment)
    (part,) = client.get(address).context["page"]
    ratio = 138 / (0.55 * 745) * 8 / 8.5
    factor = NormalDist().cdf((ratio - 1) / hypot(0.2, 0.05 * ratio)) / 1.56e-4
    assert (part.before["damage_factor"], part.after["damage_factor"]) == pytest.approx((55, factor))
    assert Policy.objects.get().thinning_edition == "2008"
    assert [client.post(address, {"edition": "2016"}).status_code for _ in range(2)] == [302, 302]
    after = take_snapshot(assessment)
    assert after["rbi"]["results"][0]["damage_factor"] == pytest.approx(factor)
    assert ["third edition (2016)" in printed(*chapters.parts(each)) for each in (before, after)] == [False, True]
    assert "Thinning factor" in {each.what for each in InspectionSection().differences(before, after)}


def test_a_work_pack_lists_each_location_with_its_last_reading(plant, drum, add, django_assert_num_queries):
    ThicknessReading.objects.all().delete()
    for mm, days, location in ((11.91, 900, "10"), (11.72, 0, "10"), (11.83, 900, "2")):
        drum.read(mm, drum.today - timedelta(days=days), location=location)
    drum.read(11.04, location="2", set_aside="A lamination")
    for subject in (add(Assessment(title="Unit")), drum.equipment, plant):
        snapshot = take_snapshot(subject, work_pack.REPORT)
        with django_assert_num_queries(0):
            text = printed(*work_pack.parts(snapshot))
        assert text.index(VISUAL) < text.index("11.83 mm") < text.index("11.72 mm")
        assert "11.91" not in text and "11.04" not in text and "New reading" in text


def test_a_released_revision_keeps_its_plan(db):
    stored = [each for each in answers_of("0.1.0")["drafts"].values() if "rbi" in each]
    assert stored
    for old in stored:
        snapshot = SNAPSHOT.upgrade(copy.deepcopy(old))
        text = printed(*chapters.parts(snapshot), *work_pack.parts(snapshot))
        assert VISUAL not in text and "2016)" not in text
        for was, now in zip(old["rbi"]["results"], snapshot["rbi"]["results"], strict=True):
            assert was.items() <= now.items() and now["plan"]["risk_by_year"] == was["planned_risk_by_year"]
            assert [each["due_on"] for each in now["plan"]["inspections"]] == [was["due_on"]] and was["due_on"] in text
        section = InspectionSection()
        assert list(section.lines(snapshot)) and not list(section.differences(snapshot, snapshot))


@pytest.mark.browser
def test_an_engineer_edits_a_technique_and_records_an_inspection_by_it(page_as, drum):
    page = page_as("engineer")
    page.goto(f"{BASE}techniques/")
    page.locator("tr", has_text=VISUAL).get_by_role("link", name="Change").click()
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Least coverage for C").fill("12.5")
    dialog.get_by_role("button", name="Add").click()
    page.locator("[data-cell$=grade_c_percent]").wait_for()
    page.get_by_role("link", name="Plan", exact=True).click()
    page.get_by_text("Cover 12.5 % of the surface").wait_for()
    page.goto(drum.equipment.get_absolute_url())
    page.get_by_role("link", name="Record an inspection").click()
    dialog.get_by_label("Date").fill(str(drum.today))
    dialog.get_by_label("Technique").select_option(VISUAL)
    dialog.get_by_label("Coverage").fill("10")
    dialog.get_by_role("button", name="Add").click()
    page.locator("[data-cell$=grade]", has_text="D: 20").wait_for()


def test_a_work_pack_says_what_is_overdue_and_what_needs_repair(drum):
    def sheet():
        (part,) = work_pack.parts(take_snapshot(drum.equipment, work_pack.REPORT))
        assert part.own_pages
        return printed(part)

    assert "overdue" not in (text := sheet()) and "Repair" not in text
    drum.read(7, drum.today - timedelta(days=10), location="1")
    assert "overdue" in (text := sheet()) and f"Repair or replace by {drum.today}" in text
