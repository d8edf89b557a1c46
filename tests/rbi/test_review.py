"""An assessment as a snapshot: its open points, differences, drift and report."""

from datetime import timedelta

import pytest
from django.utils import timezone

from apps.core.access import Actor
from apps.core.snapshots import Approved, sections_of, take_snapshot
from apps.core.writing import writing
from apps.plants.models import Node
from apps.rbi import chapters
from apps.rbi.models import Assessment, DamageEntry, Equipment, Inspection, Part
from apps.reviews.selectors import open_points, snapshot_of
from apps.reviews.services import acknowledge, approve, submit
from tests.printed import printed


@pytest.fixture
def assessment(drum, add):
    return add(Assessment(title="Turnaround"))


@pytest.fixture
def section():
    return next(section for section in sections_of("assessment") if section.name == "rbi")


@pytest.fixture
def drift(plant, drum, assessment, section):
    approved = [Approved(str(assessment.pk), take_snapshot(assessment), timezone.now())]
    return lambda days=0: {each.code: each for each in section.drift(plant, approved, drum.today + timedelta(days))}


def test_nothing_drifts_without_news_or_through_an_edit_of_the_draft(drift, drum, actor, plant):
    with writing(actor, plant, "Edited the draft") as batch:
        batch.update(drum.shell, {"required_mm": 11.9})
    assert drift() == drift(300) == {}


def test_a_new_reading_changes_the_category_and_brings_the_date_forward(drift, drum):
    drum.read(8.5, location="N")  # Art 0.15, half way from a factor of 20 to 90
    found = drift()
    assert set(found) == {"risk-category-changed", "inspection-due-sooner"}
    changed = found["risk-category-changed"]
    assert (changed.approved, changed.present, changed.serious) == ("1B (low)", "3B (low)", True)
    assert changed.evidence[0].text == f"8.5 mm on {drum.today} at N"
    drum.read(7.9, location="S")
    assert drift()["wall-below-required"].serious


def test_an_overdue_inspection_drifts_until_it_is_done(drift, drum, add):
    assert "external-inspection-overdue" in drift(400) and "inspection-overdue" not in drift(3652)
    assert drift(3655)["inspection-overdue"].present == "3 days late"
    add(Inspection(equipment=drum.equipment, mechanism="external", grade="C", done_on=drum.today))
    assert drift(400) == {}


def test_alarms_and_gaps_are_open_points(assessment, section, drum, add):
    drum.read(7)
    add(Part(equipment=drum.equipment, name="Head"))
    points = {point.key.partition(":")[0]: point.text for point in section.open_points(take_snapshot(assessment))}
    assert "D-1 Shell is at or under" in points["rbi-alarm"] and "Head is incomplete" in points["rbi-incomplete"]
    assert "secondary sources" in points["rbi-tables"] and "no inventory group" in points["rbi-stands-alone"]
    lines = [(line.label, line.result) for line in section.lines(take_snapshot(assessment))]
    assert lines == [("D-1 Shell", "4B (medium)"), ("D-1 Head", "not assessed")]


def test_differences_name_results_and_their_causes(assessment, section, drum, add, actor, plant):
    before = take_snapshot(assessment)
    assert list(section.differences(before, take_snapshot(assessment))) == []
    drum.read(11.5, location="N")
    add(DamageEntry(equipment=drum.equipment, mechanism="lining", factor=30, source="Report 7"))
    with writing(actor, plant, "Rerated") as batch:
        batch.update(drum.equipment, {"pressure_kpa_g": 2000})
    found = {each.what: each for each in section.differences(before, take_snapshot(assessment))}
    assert (found["Category"].after, found["Category"].important) == ("3B (low)", True)
    assert (found["Operating pressure"].before, found["Operating pressure"].after) == ("2068.4 kPa g", "2000 kPa g")
    assert found["Damage mechanism entry added"].after == "30, Report 7"
    assert found["Readings in use"].after == f"11.5 mm on {drum.today} N"


def test_an_assessment_keeps_to_its_nodes_and_its_date(drum, add):
    drum.read(5)
    earlier = add(Assessment(title="Then", as_of=drum.today - timedelta(days=1)))
    elsewhere = add(Assessment(title="There", nodes=[add(Node(name="Flare")).pk]))
    assert take_snapshot(earlier)["rbi"]["results"][0]["reading_mm"] == 12
    assert take_snapshot(elsewhere)["rbi"]["results"] == []


def test_the_report_is_drawn_from_the_snapshot_alone(drum, add, django_assert_num_queries):
    add(Part(equipment=drum.equipment, name="<b>Head</b>"))
    snapshot = take_snapshot(add(Assessment(title="Turnaround", units="us")))
    Equipment.objects.update(fluid="H2")
    with django_assert_num_queries(0):
        text = printed(*chapters.parts(snapshot))
    for words in (
        "second edition (2008)",
        "supplied with SafetyWeb",
        "0.4567 in",
        "C1-C2",
        "<b>Head",
        "incomplete",
    ):
        assert words in text


def test_a_reading_posted_after_approval_reaches_the_supervisor(assessment, drum, actor, people, plant, api, client_as):
    supervisor, revision = Actor.of_user(people.supervisor), submit(actor, assessment)
    for point in open_points(snapshot_of(revision)):
        acknowledge(supervisor, revision, point.key)
    approve(supervisor, revision)
    reading = {"tag": "D-1", "part": "Shell", "taken_on": str(drum.today), "thickness": 7.5, "unit": "mm"}
    api.post("/api/v1/thickness-readings/survey/", {"plant": plant.code, "readings": [reading]}, format="json")
    assert (
        "D-1 Shell is at or under its required thickness" in client_as("supervisor").get("/plants/unit-1/drift/").text
    )
    assert "Readings in use" in client_as("viewer").get(submit(actor, assessment).get_absolute_url()).text


@pytest.mark.parametrize("whole", [False, True])
def test_deleting_a_part_from_the_draft_does_not_clear_its_thin_wall(drift, drum, actor, plant, whole):
    drum.read(drum.shell.required_mm - 0.1, location="N")
    assert "wall-below-required" in drift()
    with writing(actor, plant, "Edited the draft") as batch:
        batch.delete(drum.shell.equipment if whole else drum.shell)
    assert "wall-below-required" in drift()


def test_an_overdue_inspection_quotes_the_approved_date_even_when_a_reading_has_moved_it(drift, drum):
    drum.read(8.5)
    found = drift(1000)
    sooner, overdue = found["inspection-due-sooner"], found["inspection-overdue"]
    assert overdue.approved == f"due {sooner.approved}"
    assert overdue.present.endswith(f"counted from {sooner.present}")


def test_the_report_names_the_governing_location_and_marks_readings_in_doubt(drum, assessment):
    drum.read(7, location="Inlet")
    drum.read(11, location="inlet")
    text = " ".join(printed(*chapters.parts(take_snapshot(assessment))).split())
    assert f"read 7 mm on {drum.today} at location Inlet" in text and "7 at Inlet" in text
    assert "Check the readings: two of one date differ" in text
