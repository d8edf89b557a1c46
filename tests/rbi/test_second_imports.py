"""Surveys, lists and tables that meet what is stored, through the pages and from a script."""

import re
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from apps.exchange import services
from apps.exchange.models import Upload
from apps.rbi.models import Equipment, Part, ReplacementTable, ThicknessReading
from apps.rbi.selectors import evaluate
from safetycalc.rbi.tables import supplied_rows
from tests.rbi.test_imports import load, parse, problems  # noqa: F401

# ruff: noqa: F811


@pytest.fixture
def preview(plant, client_as):
    client = client_as("engineer")

    def page(kind, text, commit=False, **answers):
        file = SimpleUploadedFile("sheet.csv", text.encode())
        client.post(reverse("exchange:upload", args=[plant.code]), {"kind": kind, "file": file})
        upload = Upload.objects.latest("created_at")
        services.choose(upload, answers=answers)
        send = client.post if commit else client.get
        return send(upload.url_of("preview"), follow=True).text

    return page


def table(name, keep=lambda at, row: True):
    rows = [row for at, row in enumerate(supplied_rows(name)) if keep(at, row)]
    return "\n".join(",".join(line) for line in (rows[0], *(row.values() for row in rows)))


def test_new_parts_and_locations_are_named_with_the_nearest(plant, drum, add, load):
    head = add(Part(equipment=drum.equipment, name="Top head"))
    drum.read(11.7, location="Inlet side")
    lines = ("Shl,Inlet,11", "Shell,inlet-side,11", "Upper head,1,9")
    text = "Tag,Date,Part,CML,Thickness (mm)\n" + "\n".join(f"D-1,{drum.today - timedelta(1)},{each}" for each in lines)
    said = problems(parse("thickness", text, plant))
    assert "“Shl” is taken to be “Shell”" in said and "“inlet-side”" not in said
    assert "“Inlet” is a new location of D-1 Shell, with no history. The nearest that it has is “Inlet side”" in said
    assert "“Upper head” is a new part of D-1. The nearest that it has is “Top head”" in said
    (question,) = (key for key in parse("thickness", text, plant).findings.questions if key.startswith("part_"))
    assert load("thickness", text, **{question: "Top head"})["parts added"] == 0
    assert head.readings.get().thickness_mm == 9


def test_a_corrected_survey_is_a_question_on_the_page_and_a_warning_for_a_script(plant, drum, preview):
    wrong, right = drum.read(6.1, location="1"), drum.read(11.5, location="2")
    text = f"Tag,Part,Date,CML,Thickness (mm)\nD-1,Shell,{drum.today},01,11.6\nD-1,Shell,{drum.today},2,11.5"
    scripted = parse("thickness", text, plant)
    assert not scripted.stopped and "has 6.1 mm" in problems(scripted)
    assert "stops the import" in preview("thickness", text)
    assert "Stored readings set aside" in preview("thickness", text, commit=True, corrected="replace")
    reasons = dict(ThicknessReading.objects.values_list("pk", "set_aside"))
    assert (reasons[wrong.pk], reasons[right.pk]) == ("Corrected by sheet.csv", "")
    assert not evaluate(plant).results[0]["alarm"] and "stops the import" not in preview("thickness", text)


def test_a_second_list_changes_only_what_it_gives(load):
    load(
        "equipment",
        "Tag,Inventory group,Part,Shape,Tmin (mm),Source of required thickness,Drawing\n"
        "V-1,Feed,Shell top,head,5,U-1 form,D-17",
    )
    second = "Tag,Inventory mass (kg),Part,Tmin (mm),CA (mm),Surveyor\nV-1,900,SHELL TOP,5,3,Contractor"
    load("equipment", second)
    part = Part.objects.get()
    assert (part.name, part.shape, part.required_source, part.allowance_mm) == ("Shell top", "head", "U-1 form", 3)
    assert part.notes == "Drawing: D-17\nSurveyor: Contractor"
    assert (part.equipment.inventory_group.name, part.equipment.inventory_group.mass_kg) == ("Feed", 900)
    assert not any(load("equipment", second).values())


@pytest.mark.parametrize("inches", [4, 12])
def test_a_second_list_invents_no_part_on_a_pipe(plant, load, inches):
    load("equipment", f"Tag,Type,Diameter (in),CA (mm)\nL-1,Pipe,{inches},1")
    load("equipment", "Tag,CA (mm)\nL-1,2")
    load("equipment", "Tag,Type\nL-1,Pipe")
    assert list(Part.objects.values_list("name", "allowance_mm")) == [("Pipe", 2)]
    load("equipment", "Tag,Type,Diameter (in),Part\nL-2,Pipe,4,Elbow\nL-2,,,Tee")
    assert "left out" in problems(parse("equipment", "Tag,CA (mm)\nL-2,2", plant))
    assert load("equipment", "Tag,CA (mm)\nL-2,2")["parts added"] == 0


def test_a_shape_is_taken_only_from_a_name_that_leaves_no_doubt():
    shapes = {"Shell nozzle N2": "nozzle", "Shell course 2": "shell", "Pipe A": "pipe", "Manway": "nozzle"}
    shapes |= dict.fromkeys(("Shell N2", "Shell cover", "Shell at nozzle 3", "Pipe support", "Top head"))
    rows = parse("equipment", "Tag,Part\n" + "\n".join(f"V-1,{name}" for name in shapes)).rows
    assert {row["part"]: row.get("shape") for row in rows} == shapes


def test_a_table_must_cover_its_range(plant, drum, preview, load):
    drum.read(7.3)  # Art 0.27, between the factors 520 and 650
    short = table("thinning", lambda at, row: at < 4)
    page = preview("rbi-table", short, commit=True)
    assert "must cover 0.02 to 0.65" in page and not ReplacementTable.objects.exists()
    load("rbi-table", short)
    evaluation = evaluate(plant)
    (result,) = evaluation.results
    assert (result["status"], result["needs"]) == ("incomplete", ["the rest of the thinning table"])
    assert "table-incomplete" in [each.code for each in evaluation.cautions(result["id"])]
    plant.strict_review = True
    assert parse("rbi-table", short, plant).stopped


@pytest.mark.parametrize("name", ["fluids", "flammable", "toxic"])
def test_a_table_must_have_the_fluids_in_use(plant, drum, preview, load, name):
    Equipment.objects.update(fluid="H2S")
    text = table(name, lambda at, row: row["fluid"] != "H2S")
    page = preview("rbi-table", text)
    assert "stops the import" in page and "would lack H2S, which is in D-1" in page
    load("rbi-table", text)
    assert evaluate(plant).results[0]["status"] != "complete"


def test_a_table_shows_what_it_changes(plant, drum, actor):
    drum.read(7.5)  # Art 0.25
    reading = parse("rbi-table", table("thinning").replace("0.25,520,", "0.25,600,"), plant)
    outcome = services.rehearse(actor, services.all_kinds()["rbi-table"], reading)
    changes = [tuple(vars(each).values()) for each in outcome.corrections]
    assert ("D-1 Shell", "damage factor", "520", "600") in changes and changes[-1] == ("Row 0.25", "E", "520", "600")
    assert list(outcome.counts.values()) == [19, 1, 1] and not ReplacementTable.objects.exists()


def test_previews_and_errors_are_in_the_persons_units(drum, people, preview, client_as):
    people.engineer.units = "us"
    people.engineer.save()
    assert "250 psig" in preview("equipment", "Tag,Design pressure (psig)\nV-1,250")
    assert "and 39.37 in." in preview("equipment", "Tag,Nominal wall (in)\nV-1,625")
    page = preview("thickness", f"Tag,Part,Date,Thickness (in)\nD-1,Shell,{drum.today},4.6")
    assert "4.6 in is 10 times the part&#x27;s usual 0.4567 in" in page
    url = f"/plants/unit-1/rows/thickness_reading/new/?part={drum.shell.pk}"
    typed = {"taken_on": drum.today, "location": "N", "thickness_mm": "460"}
    assert "and 39.37 in." in client_as("engineer").post(url, typed).text


def test_a_table_with_its_middle_missing_does_not_cover_its_range(plant, drum, preview, load):
    drum.read(7.5)  # Art 0.25
    ends = table("thinning", lambda at, row: at < 4 or at > 13)
    assert "no rows between Art 0.08 and 0.45" in preview("rbi-table", ends, commit=True)
    assert "between severity index 100 and 1000" in preview("rbi-table", table("cracking", lambda at, row: at != 4))
    assert "stops the import" not in preview("rbi-table", table("thinning").replace("\n0.2,", "\n0.21,"))
    assert not ReplacementTable.objects.exists()
    load("rbi-table", ends)
    assert evaluate(plant).results[0]["needs"] == ["the rest of the thinning table"]


def test_a_correction_with_no_location_is_a_warning_and_one_survey_is_not(plant, drum, load, change):
    def warned():
        return "readings-differ" in [each.code for each in evaluate(plant).cautions(str(drum.shell.pk))]

    last_year = drum.today - timedelta(365)
    load("thickness", f"Tag,Part,Date,Thickness (mm)\nD-1,Shell,{last_year},11.7\nD-1,Shell,{last_year},11.9")
    assert not warned()
    wrong = drum.read(6.1)
    assert warned()
    change(wrong, set_aside="Mistyped")
    assert not warned()


def test_a_correction_sets_aside_no_reading_that_its_preview_did_not_show(plant, drum, preview, client_as):
    def commit(shown):
        seen = re.search(r'name="seen" value="(\w+)"', shown)[1]
        return client_as("engineer").post(Upload.objects.get().url_of("preview"), {"seen": seen}, follow=True).text

    drum.read(6.1, location="1")
    text = f"Tag,Part,Date,CML,Thickness (mm)\nD-1,Shell,{drum.today},1,11.6"
    page = preview("thickness", text, corrected="replace")
    drum.read(7.2, location="1")
    page = commit(page)
    assert "changed since the preview" in page and "7.2 mm" in page and evaluate(plant).results[0]["alarm"]
    commit(page)
    assert not evaluate(plant).results[0]["alarm"]
