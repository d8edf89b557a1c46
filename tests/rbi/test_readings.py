"""Ordinary readings that could make a thin wall look healthy. The shell is 0.625 in new and needs 0.447 in."""

import re
from datetime import date, timedelta

import pytest
from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.core.snapshots import Approved, take_snapshot
from apps.plants.models import Item, Node
from apps.rbi.drift import drift
from apps.rbi.models import Assessment, Equipment, Inspection, Part, ThicknessReading
from apps.rbi.selectors import evaluate
from safetycalc.rbi.names import location_key, part_key
from safetycalc.rbi.readings import Reading, wall_history

BUILT, SURVEYED, NOVEMBER = date(2005, 1, 1), date(2024, 5, 1), date(2026, 11, 2)
EARLIER = [Reading(date(2019, 5, 1), 0.610, "1"), Reading(SURVEYED, 0.600, "1")]


def history(*later, **options):
    """Each later reading is (days after 2 November 2026, inches, location)."""
    readings = [*EARLIER, *(Reading(NOVEMBER + timedelta(days), wall, place) for days, wall, place in later)]
    return wall_history(readings, **{"new_on": BUILT, "nominal_mm": 0.625, "required_mm": 0.447} | options)


def codes(cautions):
    return [caution.code for caution in cautions]


@pytest.mark.parametrize("days", [1, 7, 179])
def test_reading_a_thin_spot_again_keeps_its_rate(days):
    (trend,) = history((0, 0.510, "1"), (days, 0.510, "1")).trends
    assert trend.rate == pytest.approx(0.090 / (915 + days) * 365.25)


@pytest.mark.parametrize("spelling", ["01", " 1.0", "CML-1", "tml 001", "#1", "Location no. 1", "１"])
def test_a_respelt_location_keeps_its_history(spelling):
    (trend,) = history((0, 0.510, spelling)).trends
    assert (trend.location, trend.rate) == ("1", pytest.approx(0.090 / 915 * 365.25))


def test_different_places_stay_apart():
    names = ["", "1", "10", "11", "1-1", "1.1", "1.10", "1A", "A1", "A1'", "-45°", "45°", "CML", "N", "NE", "-"]
    assert len(set(map(location_key, names))) == len(names)
    assert part_key("Btm. Hd") == part_key("bottom head") != part_key("Top head")
    assert codes(history((0, 0.510, "One")).cautions()) == ["location-new", "location-missed"]


@pytest.mark.parametrize(
    "later",
    [
        [(0, 0.440, "1"), (2, 0.600, "1")],
        [(0, 0.440, "1"), (2, 0.600, "1"), (900, 0.590, "01")],
        [(0, 0.450, "1"), (400, 0.600, "1")],  # over the limit as read, and under it by the next reading
        [(0, 0.510, "1"), (7, 0.600, "1")],
    ],
)
def test_a_thicker_reading_does_not_overrule_a_thin_one(later):
    found = history(*later)
    assert (found.trends[0].taken_on, found.trends[0].thickness_mm) == (NOVEMBER, later[0][1])
    assert codes(found.cautions()) == ["reading-grew"]


def test_scatter_in_a_sound_wall_is_flagged_and_the_last_reading_counts():
    found = history((0, 0.602, "1"))
    assert (found.trends[0].taken_on, codes(found.cautions())) == (NOVEMBER, ["reading-grew"])


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(1, 3000), st.floats(0.3, 0.7), st.sampled_from(["1", "01", "2", ""]))))
def test_no_later_reading_lifts_an_alarm(later):
    assert history((0, 0.440, "1"), *later).trends[0].thickness_mm <= 0.440 + 1e-8


def test_a_week_old_wall_has_no_rate():
    found = history((7, 0.618, "1"), new_on=NOVEMBER, replaced=True)
    assert not found.has_rate and codes(found.cautions()) == ["short-span"]
    assert history((7, 0.618, "1"), new_on=NOVEMBER, entered_mm_per_year=0.01).trends[0].rate == 0.01


@pytest.mark.parametrize("nominal", [0.625, None])
def test_the_day_of_a_replacement_has_readings_of_both_walls(nominal):
    found = history((0, 0.440, "1"), (0, 0.618, "1"), new_on=NOVEMBER, replaced=True, nominal_mm=nominal)
    assert (found.trends[0].thickness_mm, codes(found.cautions())) == (0.618, ["replacement-day"])


def test_a_grid_is_not_taken_for_corrections():
    grid = [(0, wall, place) for wall in (0.59, 0.58) for place in "123"]
    assert history(*grid).cautions() == []
    assert codes(history(*grid[1:], (0, 0.49, "1")).cautions()) == ["readings-differ"]
    assert "readings-differ" in codes(history(*grid, (0, 0.585, "1")).cautions())


@pytest.fixture
def approve(plant, drum, add):
    def approved(**scope):
        assessment = add(Assessment(title="Turnaround", **scope))
        in_force = [Approved(str(assessment.pk), take_snapshot(assessment), timezone.now())]
        return lambda: {each.code: each for each in drift(plant, in_force, drum.today)}

    return approved


def shell(plant, drum):
    evaluation, key = evaluate(plant), str(drum.shell.pk)
    return evaluation.result(key) | {"cautions": codes(evaluation.cautions(key))}


def test_an_alarm_ends_by_setting_aside_or_replacing_and_not_by_a_thicker_reading(plant, drum, approve, change):
    alerts = approve()
    thin = drum.read(7.9, drum.today - timedelta(2))
    assert shell(plant, drum)["alarm"] and "wall-below-required" in alerts()
    change(thin, set_aside="A lamination")
    assert not shell(plant, drum)["alarm"]
    drum.read(7.9, location="N")
    change(drum.shell, replaced_on=drum.today)
    assert not shell(plant, drum)["alarm"] and "wall-below-required" not in alerts()


def test_a_part_added_after_approval_is_watched(drum, approve, add, change):
    alerts, elsewhere = approve(), approve(nodes=[add(Node(name="Flare")).pk])
    boot = add(Part(equipment=add(Equipment(item=add(Item(tag="D-2")))), name="Boot"))
    assert alerts() == {}
    reading = add(ThicknessReading(part=boot, taken_on=drum.today, thickness_mm=5))
    assert set(alerts()) == {"readings-not-judged"}
    change(boot, required_mm=6, required_source="U-1", allowance_mm=1, corrosion_mm_per_year=0.5)
    (alert,) = alerts().values()
    assert (alert.code, alert.serious, alert.present) == ("wall-below-required", True, "5 mm")
    assert elsewhere() == {}
    change(reading, thickness_mm=7)
    assert alerts()["part-not-planned"].present == "2 years left"
    change(reading, thickness_mm=12)
    assert alerts() == {}


def test_a_wall_approved_in_alarm_alerts_when_it_loses_more(drum, approve):
    drum.read(7.5, drum.today - timedelta(9), location="1")
    alerts = approve()
    drum.read(7.5, drum.today - timedelta(1), location="01")
    drum.read(11.5, location="2")
    assert "wall-below-required" not in alerts()
    drum.read(4.5, location="1")
    alert = alerts()["wall-below-required"]
    assert "further under" in alert.title and (alert.present, alert.serious) == ("4.5 mm", True)


def test_a_thin_reading_under_a_stored_misspelling_counts_for_its_part(plant, drum, approve, add):
    alerts = approve()
    add(ThicknessReading(part=add(Part(equipment=drum.equipment, name="Shl")), taken_on=drum.today, thickness_mm=7))
    assert shell(plant, drum)["alarm"] and "part-alike" in shell(plant, drum)["cautions"]
    assert alerts()["wall-below-required"].evidence[0].text == f"7 mm on {drum.today}"


def test_rest_matches_names_and_a_second_reading_is_a_finding(plant, drum, api):
    def send(part, location, thickness):
        reading = {"tag": "D-1", "part": part, "location": location, "taken_on": str(drum.today), "unit": "mm"}
        body = {"plant": plant.code, "readings": [reading | {"thickness": thickness}]}
        return api.post("/api/v1/thickness-readings/survey/", body, format="json").json()["created"]

    assert [send("Shell", "1", 9), send("shl.", "01", 9), send("Shell", "1", 11)] == [1, 0, 1]
    assert shell(plant, drum)["reading_mm"] == 9 and "readings-differ" in shell(plant, drum)["cautions"]


def test_an_inspection_stored_twice_counts_once(plant, drum, add):
    drum.read(8.4)  # Art 0.16, where one B gives 20 and two give 3
    for _ in range(2):
        add(Inspection(equipment=drum.equipment, grade="B", done_on=drum.today))
    assert shell(plant, drum)["damage_factor"] == pytest.approx(20)
    assert "inspection-repeated" in shell(plant, drum)["cautions"]


@pytest.mark.parametrize(("answer", "governs"), [("replace", 11), ("keep", 9)])
def test_the_form_asks_about_a_second_reading(plant, drum, client_as, answer, governs):
    drum.read(9, location="1")
    client, url = client_as("engineer"), f"/plants/unit-1/rows/thickness_reading/new/?part={drum.shell.pk}"
    typed = {"taken_on": drum.today, "location": "01", "thickness_mm": "11"}
    page = client.post(url, typed).text
    assert "Location 1 has 9 mm" in page and 'name="stored_already"' in page
    assert ThicknessReading.objects.count() == 2
    assert client.post(url, typed | {"stored_already": answer}).status_code == 302
    assert shell(plant, drum)["reading_mm"] == governs


def test_the_form_asks_about_a_second_inspection(drum, add, client_as):
    add(Inspection(equipment=drum.equipment, grade="B", done_on=drum.today))
    client, url = client_as("engineer"), f"/plants/unit-1/rows/inspection/new/?equipment={drum.equipment.pk}"
    typed = {"done_on": drum.today, "mechanism": "thinning", "grade": "C"}
    assert "recorded already, of grade B" in client.post(url, typed).text
    assert client.post(url, typed | {"stored_already": "replace"}).status_code == 302
    assert [row.grade for row in Inspection.objects.all()] == ["C"]


def test_a_row_of_the_risk_list_is_of_one_location(plant, drum, client_as):
    before = drum.today - timedelta(days=365)
    for wall, day, place in [(10, before, "slow"), (10, drum.today, "slow"), (11.9, before, "fast")]:
        drum.read(wall, day, location=place)
    drum.read(10.4, location="fast")
    result, rate = shell(plant, drum), 1.5 * 365.25 / 365
    assert (result["location"], result["reading_mm"], result["thinnest_now_mm"]) == ("fast", 10.4, 10)
    figures = [result[name] for name in ("thickness_now_mm", "rate_mm_per_year", "remaining_life_years")]
    assert figures == pytest.approx([10.4, rate, 2.4 / rate])
    assert "at fast" in client_as("viewer").get("/plants/unit-1/inspection/").text


def test_the_form_asks_again_if_a_colleague_added_a_reading_meanwhile(plant, drum, client_as):
    def answer(page):
        asked = re.search(r'name="asked_about" value="([^"]+)"', page.text)[1]
        return client.post(url, typed | {"stored_already": "replace", "asked_about": asked})

    drum.read(9, location="1")
    client, url = client_as("engineer"), f"/plants/unit-1/rows/thickness_reading/new/?part={drum.shell.pk}"
    typed = {"taken_on": drum.today, "location": "1", "thickness_mm": "11"}
    page = client.post(url, typed)
    drum.read(7, location="1")
    page = answer(page)
    assert "7 mm" in page.text and shell(plant, drum)["alarm"]
    assert answer(page).status_code == 302 and shell(plant, drum)["reading_mm"] == 11
