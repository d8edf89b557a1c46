"""Pages, downloads and REST."""

import io
from datetime import timedelta

import pytest
from icalendar import Calendar
from openpyxl import load_workbook

from apps.rbi.models import Equipment, Part, Policy, ThicknessReading

BASE = "/plants/unit-1/inspection/"


@pytest.fixture
def american(people):
    people.engineer.units = "us"
    people.engineer.save()


def test_a_thin_wall_heads_every_page(drum, client_as):
    client = client_as("viewer")
    pages = [
        BASE,
        f"{BASE}plan/",
        f"{BASE}equipment/",
        drum.equipment.get_absolute_url(),
        drum.shell.get_absolute_url(),
    ]
    assert not any("wall-alarm" in client.get(page).text for page in pages)
    drum.read(7.5)
    for page in pages:
        html = client.get(page).text
        assert html.index("at or under the required thickness") < html.index("<h1")
    assert "wall-alarm" in client.get("/plants/unit-1/").text


def test_the_matrix_filters_the_list(drum, add, client_as):
    add(Part(equipment=drum.equipment, name="Head"))

    def listed(show):
        return [result["name"] for result in client_as("viewer").get(BASE, {"show": show}).context["page"]]

    assert [listed(show) for show in ("", "1B", "5E", "low", "lacking")] == [
        ["Shell", "Head"],
        ["Shell"],
        [],
        ["Shell"],
        ["Head"],
    ]


def test_a_figure_opens_its_own_steps(drum, client_as, american):
    html = client_as("engineer").get(f"{drum.shell.get_absolute_url()}working/?figure=remaining_life_years").text
    assert "(now − required) / rate" in html and "0.315 in" in html and "Damage factor" not in html


def test_a_form_in_us_units_stores_si_and_leaves_untouched_fields_exact(drum, client_as, american):
    client, address = client_as("engineer"), f"/plants/unit-1/rows/equipment/{drum.equipment.pk}/edit/"
    form = client.get(address).context["form"]
    assert (form["diameter_mm"].label, form["diameter_mm"].value()) == ("Inside diameter (in)", "30")
    typed = {field.name: field.value() for field in form if field.value() is not None}
    assert client.post(address, typed | {"temperature_c": "212", "design_pressure_kpa_g": "25 barg"}).status_code == 302
    row = Equipment.objects.get()
    assert (row.temperature_c, row.design_pressure_kpa_g, row.pressure_kpa_g) == (100, 2500, 2068.4)


def test_new_equipment_registers_its_tag_once(plant, client_as):
    client = client_as("engineer")
    assert client.post(f"{BASE}equipment/new/", {"tag": "V-9"}).status_code == 302
    assert "in the equipment list already" in client.post(f"{BASE}equipment/new/", {"tag": "v 9"}).text


def test_the_matrix_is_the_plants_own(drum, client_as):
    client, address = client_as("engineer"), f"{BASE}criteria/{Policy.objects.get().pk}/matrix/"
    typed = {field.name: field.value() for field in client.get(address).context["form"]}
    assert "must not fall" in client.post(address, typed | {"level_0_0": "high"}).text
    client.post(address, typed | {"area_1": "20"})
    assert client.get(BASE).context["page"][0]["category"] == "1C"


def test_the_plan_downloads_as_a_workbook_and_a_calendar(drum, client_as, american):
    client, due = client_as("engineer"), drum.today + timedelta(days=3652)
    rows = list(load_workbook(io.BytesIO(client.get(f"{BASE}plan.xlsx").content))["Plan"].values)
    line = dict(zip(rows[-2], rows[-1], strict=True))
    assert (line["Tag"], line["Due"].date(), line["Required (in)"]) == ("D-1", due, pytest.approx(8 / 25.4))
    events = Calendar.from_ical(client.get(f"{BASE}plan.ics").content).walk("VEVENT")
    assert [(event["summary"], (event["dtstart"].dt - drum.today).days) for event in events] == [
        ("Inspect D-1", 3652),
        ("External inspection of D-1", 365),
        ("External inspection of D-1", 2191),
    ]


def survey(api, drum, *changes):
    reading = {"tag": "d1", "part": "shell", "taken_on": str(drum.today), "thickness": 0.45, "unit": "in"}
    readings = [{name: value for name, value in (reading | each).items() if value is not None} for each in changes]
    return api.post("/api/v1/thickness-readings/survey/", {"plant": "unit-1", "readings": readings}, format="json")


def test_a_survey_by_rest_is_counted_once_and_moves_the_result(drum, api):
    assert survey(api, drum, {}).json() == {"created": 1, "unchanged": 0}
    assert survey(api, drum, {}, {"location": "N"}).json() == {"created": 1, "unchanged": 1}
    assert api.get(f"/api/v1/equipment-parts/{drum.shell.pk}/").json()["result"]["thickness_now_mm"] == 11.43
    assert (
        api.get(f"/api/v1/equipment-parts/{drum.shell.pk}/working/").json()["steps"][0]["label"] == "Required thickness"
    )


@pytest.mark.parametrize(
    ("fault", "field", "words"),
    [
        ({"unit": None}, "unit", "millimetres or in inches?"),
        ({"thickness": 11.5}, "thickness", "25 times"),
        ({"thickness": -1}, "thickness", "between"),
        ({"part": "Skirt"}, "part", "no part"),
        ({"tag": "D-2"}, "tag", "not in the equipment list"),
        ({"colour": "red"}, "colour", "no such field"),
    ],
)
def test_one_bad_reading_refuses_the_whole_survey(drum, api, fault, field, words):
    reply = survey(api, drum, {}, fault)
    assert reply.status_code == 400 and words in reply.json()["errors"][f"readings.1.{field}"][0]
    assert ThicknessReading.objects.count() == 1


def test_a_survey_needs_the_right_to_edit(drum, api_as, other_plant):
    clients = (api_as("viewer"), api_as("feed"), api_as("engineer", other_plant))
    assert [survey(client, drum, {}).status_code for client in clients] == [403, 403, 404]


def test_a_storage_tank_is_refused_by_name(drum, api):
    reply = api.patch(f"/api/v1/equipment/{drum.equipment.pk}/", {"component": "storage_tank"}, format="json")
    assert "storage tank" in reply.json()["errors"]["component"][0]


@pytest.mark.browser
def test_a_reading_typed_in_inches_raises_the_alarm(page_as, drum, american):
    page = page_as("engineer")
    page.goto(BASE)
    page.get_by_title("List the parts in 1B").click()
    page.get_by_role("link", name="D-1 Shell").click()
    page.locator("[data-cell$=thickness_mm]").click()
    page.keyboard.type("0.3")
    page.keyboard.press("Enter")
    page.locator(".wall-alarm").wait_for()
    assert ThicknessReading.objects.get().thickness_mm == 7.62


def test_the_first_inspection_due_may_be_the_external_one(drum, client_as):
    reply = client_as("viewer").get(BASE)
    (shell,) = reply.context["page"]
    assert reply.context["counts"]["next_due"] == shell["external_due_on"] < shell["due_on"]
    assert shell["due_on"] not in reply.text


def test_a_converted_figure_reads_short_and_edits_in_full(drum, client_as, american):
    html = client_as("engineer").get(drum.shell.get_absolute_url()).text
    assert ">0.47244<" in html and 'data-typed="0.4724409"' in html  # 12 mm / 25.4


def test_lists_name_the_governing_location_and_mark_readings_in_doubt(drum, client_as):
    client, doubt = client_as("viewer"), "Check the readings: a location may be renamed"
    assert "Check the readings" not in client.get(BASE).text
    drum.read(9, location="Inlet")
    drum.read(11.8, drum.today - timedelta(400), location="1")
    assert doubt in client.get(BASE).text and doubt in client.get(f"{BASE}plan/").text
    rows = list(load_workbook(io.BytesIO(client.get(f"{BASE}plan.xlsx").content))["Plan"].values)
    line = dict(zip(rows[-2], rows[-1], strict=True))
    assert line["Governing location"] == "Inlet" and doubt in line["Remarks"]
