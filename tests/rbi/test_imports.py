from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.exchange.base import Source
from apps.exchange.kinds import all_kinds
from apps.exchange.reader import Refusal
from apps.exchange.reading import Choices, read
from apps.rbi.models import Equipment, Part, ThicknessReading
from apps.rbi.selectors import evaluate
from safetycalc.rbi.assessment import assess_parts
from safetycalc.rbi.inputs import Part as Case
from safetycalc.rbi.wall import WallDesign, required_thickness


def parse(kind, text, plant=None, **answers):
    data = text if isinstance(text, bytes) else text.encode()
    return read(all_kinds()[kind], data, Source("sheet.csv", plant), Choices(answers=answers))


def problems(reading):
    return " ".join(problem.message for problem in reading.findings.listed())


@pytest.fixture
def load(plant, actor):
    def commit(kind, text, **answers):
        reading = parse(kind, text, plant, **answers)
        assert not reading.stopped, problems(reading)
        return all_kinds()[kind].commit(reading.rows, reading.source, actor).counts

    return commit


@pytest.mark.parametrize(
    "text",
    [
        "Part,Date,Unit,0°,90°\nShell,2015-05-13,mm,12.7,10.16",
        "Part;Date;0° (mm);90° (mm)\nShell;13.05.2015;12,7;10,16",
        "UT survey\n\nComponent,CML,Survey date,Thickness (in)\nShell,0°,5/13/2015,0.5\n,90°,,0.4",
        "Part,TML,Date,Reading\nShell,0°,2015-05-13,12.7 mm\nShell,90°,2015-05-13,400 mils",
        "Part,Location,2015-05-13 (mm)\nShell,0°,12.7\nShell,90°,10.16",
    ],
)
def test_surveys_of_many_shapes_read_alike(text):
    reading = parse("thickness", text)
    assert problems(reading) == ""
    rows = [(row["part"], row["location"], row["date"], row["thickness_mm"]) for row in reading.rows]
    assert rows == [("Shell", "0°", date(2015, 5, 13), 12.7), ("Shell", "90°", date(2015, 5, 13), 10.16)]


def test_a_reading_with_no_unit_gets_a_question():
    text = "Part,Date,Thickness\nShell,2015-05-01,0.5"
    assert parse("thickness", text).stopped and "no unit" in problems(parse("thickness", text))
    assert parse("thickness", text, unit="in").rows[0]["thickness_mm"] == 12.7


def test_a_limit_beside_the_readings_is_not_taken_for_one():
    reading = parse("thickness", "Part,Date,Thickness (mm),Minimum required (mm)\nShell,2015-05-01,12,5")
    assert [row["thickness_mm"] for row in reading.rows] == [12] and "kept as notes" in problems(reading)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Part,Date,Unit,Thickness (mm)\nShell,2015-05-01,in,12", "differs"),
        ("Part,Date,Unit,Thickness\nShell,2015-05-01,kg,12", "“kg”"),
        ("Part,Date,Thickness (mm)\nShell,2015-05-01,0", "no wall thickness"),
        ("Part,Thickness (mm)\nShell,12", "no column of dates"),
        ("Part,Date,Unit,N,S,E\nShell,2015-05-01,mm,12,305,12.1", "25 times"),
    ],
)
def test_a_faulty_survey_stops(text, words):
    reading = parse("thickness", text)
    assert reading.stopped and words in problems(reading)


def test_a_survey_in_the_wrong_unit_is_questioned_against_what_is_stored(plant, drum, load):
    text = "Tag,Part,Date,Unit,N,S\nd 1,shell,2020-05-01,in,11.5,11.4"
    assert "25 times" in problems(parse("thickness", text, plant))
    assert load("thickness", text, doubtful="aside")["readings added"] == 2
    assert ThicknessReading.objects.exclude(set_aside="").count() == 2
    assert load("thickness", text, doubtful="keep")["readings added"] == 0


def test_a_survey_and_a_list_meet_in_either_order_and_import_once(plant, load):
    survey = "Tag,Part,Date,Thickness (mm)\nP-7,Elbow,2016-05-01,6\nP-7,Elbow,2020-05-01,5"
    listed = (
        "Tag,Node,Type,Diameter (in),Fluid,Pressure (bara),Conditions,Part,Tmin (mm),CA (mm),Dead leg\n"
        'P 7,Feed,Piping,4,c3-c4,11.01325,"Water, H2S",elbow,3,1,yes'
    )
    assert load("thickness", survey) == {"readings added": 2, "readings already there": 0, "parts added": 1}
    assert load("equipment", listed)["parts changed"] == 1
    assert not any(load("equipment", listed).values()) and load("thickness", survey)["readings added"] == 0
    line = Equipment.objects.get()
    assert (line.component, line.fluid, line.conditions, line.item.node.name) == (
        "medium_pipe",
        "C3-C4",
        ["water", "h2s"],
        "Feed",
    )
    assert line.pressure_kpa_g == pytest.approx(1000) and Part.objects.get().uninspected_dead_leg
    assert evaluate(plant, date(2020, 5, 1)).results[0]["remaining_life_years"] == pytest.approx(8)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Tag,Type\nT-1,Storage tank", "“Storage tank” is a storage tank"),
        ("Tag,Fluid\nV-1,Phosgene", "“Phosgene” is not in the table"),
        ("Tag,Pressure (bar)\nV-1,10", "gauge or absolute"),
        ("Tag,Material\nV-1,Monel", "Which material is “Monel”?"),
        ("Tag,Joint efficiency\nV-1,85", "between 0.1 and 1"),
        ("Tag,Part,Fluid\nV-1,Shell,C5\nV-1,Head,H2", "another value"),
    ],
)
def test_a_faulty_list_stops(text, words):
    reading = parse("equipment", text)
    assert reading.stopped and words in problems(reading)


def test_a_downloaded_table_can_be_imported_as_the_plants_own(plant, drum, load, client_as):
    before = evaluate(plant).results
    for name in ("thinning", "cracking", "fluids", "flammable", "toxic"):
        workbook = client_as("viewer").get(f"/plants/unit-1/inspection/criteria/table.xlsx?name={name}").content
        load("rbi-table", workbook, source="Our copy")
    after = evaluate(plant)
    assert after.results == before and set(after.tables.sources.values()) == {"Our copy"}


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(10, 120), st.integers(20, 900), st.integers(-40, 700), st.integers(5, 90_000), st.integers(200, 990))
def test_either_unit_system_gives_the_same_answer(inches, psig, fahrenheit, pounds, mils):
    def answer(length, pressure, temperature, mass, stress, cells):
        headings = f"Diameter ({length}),Nominal ({length}),Pressure ({pressure}),Temp ({temperature}),Mass ({mass})"
        (row,) = parse("equipment", f"Tag,{headings},Stress ({stress})\nV-1,{','.join(f'{c:.9f}' for c in cells)}").rows
        same = {"diameter_mm": row["diameter_mm"], "allowance_mm": 3}
        design = WallDesign(
            **same, shape="shell", design_pressure_kpa_g=row["pressure_kpa_g"], joint_efficiency=1,
            allowable_stress_mpa=row["allowable_stress_mpa"],
        )  # fmt: skip
        case = Case(
            **same, **{name: row[name] for name in ("pressure_kpa_g", "temperature_c", "component_kg")},
            component="vessel", required_mm=required_thickness(design).value, thickness_mm=row["nominal_mm"],
            corrosion_mm_per_year=0.2, years_since_reading=1, management_score=500, fluid="C5", phase="gas",
            inventory_kg=1e5, detection="B", isolation="B",
        )  # fmt: skip
        return assess_parts([case]).figures(0).risk_by_year

    us = (inches, mils / 1000, psig, fahrenheit, pounds, 20_000)
    si = (inches * 25.4, mils * 0.0254, psig * 6.894757293, (fahrenheit - 32) / 1.8, pounds * 0.45359237, 137.89514586)
    expected = answer("mm", "kPag", "°C", "kg", "MPa", si)
    assert answer("in", "psig", "°F", "lb", "psi", us) == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_row_that_the_write_path_refuses_is_named_and_nothing_is_stored(load):
    with pytest.raises(Refusal, match="Row 3, toxic_fraction"):
        load("equipment", "Tag,Toxic substance\nV-1,\nV-2,H2S")
    assert not Equipment.objects.exists()
