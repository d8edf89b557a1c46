"""Our own exports, edited and imported again. Also what release 0.1.0 imported and exported (`format_1/`)."""

import csv
import gzip
import io
from itertools import pairwise

import pytest

from apps.exchange.downloads import study_file
from apps.exchange.plant_file import import_plant
from apps.hazop.models import Consequence
from apps.studies.models import Recommendation, Study
from tests.exchange.importing import imported, read_for
from tests.exchange.merging import FORMAT_1, SYSTEM, WORKBOOK, Again, edited, lines_of, team_edits, without


@pytest.fixture
def export(actor, plant, add):
    imported(actor, plant, "hazop", WORKBOOK)
    study = Study.objects.get()
    both = Recommendation.objects.values_list("pk", flat=True)
    team_edits(Consequence.objects.get(text__contains="runs dry"), recommendations=list(both))
    add(Recommendation(study=study, text="On no row", state="accepted", reference="A-17"))
    return study_file(study, "csv").content


@pytest.fixture
def released(db):
    return import_plant(SYSTEM, gzip.decompress((FORMAT_1 / "plant.json.gz").read_bytes()))


def register():
    return list(Recommendation.objects.values_list("number", "text", "state", "owner"))


def test_the_csv_shows_each_number_and_state(export):
    lines = csv.DictReader(io.StringIO(export.decode("utf-8-sig"), newline=""))
    shown = [(each["Recommendations"], each["Action state"], each["Action reference"]) for each in lines]
    assert [each for each in shown if any(each)] == [
        ("R1. Test the trip yearly", "Open", ""),
        ("R2. Clean the cooler each spring", "Done", ""),
        ("R1. Test the trip yearly\nR2. Clean the cooler each spring", "R1. Open\nR2. Done", ""),
        ("R3. On no row", "Accepted", "A-17"),
    ]


@pytest.mark.parametrize("mode", ["merge", "file"])
def test_what_happened_since_the_export_stands(export, plant, mode):
    team_edits(Recommendation.objects.get(number=1), state="verified", owner="Maintenance")
    team_edits(Consequence.objects.get(text__contains="flare"), text="The flare smokes")

    def change(lines):
        lines[2]["Consequence"] = "Something else altogether"
        lines[4]["Action state"] = "R1. Open\nR2. Verified"
        lines[5]["Action owner"] = "Process"

    Again(plant, edited(export, change), mode).commit()
    assert [line[3] for line in lines_of(plant)[1:3]] == ["The flare smokes", "Something else altogether"]
    assert [each[2:] for each in register()] == [
        ("verified", "Maintenance"),
        ("verified", "Operations"),
        ("accepted", "Process"),
    ]


def test_merged_cells_that_were_split_change_nothing(export, plant):
    def split(lines):
        for above, line in reversed(list(pairwise(lines))):
            line |= {name: "" for name in ("Node", "Deviation", "Cause") if line[name] == above[name]}

    assert Again(plant, edited(export, split), "replace").listed() == []
    nameless = read_for(plant, "hazop", edited(export, lambda lines: lines[0].update(Node="")))
    assert [(each.row, each.column) for each in nameless.findings.listed() if each.stops] == [(2, "Node")]


def test_two_people_edit_their_own_copies(export, plant):
    for index in (0, 1):
        Again(plant, edited(export, lambda lines, at=index: lines[at].update(Severity="5")), "file").commit()
    assert [line[5] for line in lines_of(plant)[:3]] == ["5", "5", "3"]
    Again(plant, WORKBOOK, "file").commit()
    assert [line[5] for line in lines_of(plant)[:3]] == ["5", "5", "3"]


@pytest.mark.parametrize("words", ["R2. Replace the cooler", "Replace the cooler"])
def test_words_typed_over_a_closed_recommendation_are_a_new_open_one(export, plant, words):
    again = Again(plant, edited(export, lambda lines: lines[3].update(Recommendations=words)), "file")
    assert any(each.note.startswith("R2 is closed") for each in again.comparison.differences)
    again.commit()
    assert register()[-1] == (4, "Replace the cooler", "open", "Operations")
    assert register()[1] == (2, "Clean the cooler each spring", "done", "Operations")
    assert lines_of(plant)[3][6] == ["Replace the cooler"]


def test_two_lines_that_disagree_about_a_recommendation_are_named(export, plant):
    def change(lines):
        lines[0]["Action state"], lines[4]["Action state"] = "Done", "R1. Rejected\nR2. Done"

    assert "Rows 2 and 6 differ in the state of R1" in read_for(plant, "hazop", edited(export, change)).refusal


def test_lines_that_are_copied_deleted_and_added(export, plant):
    first = Consequence.objects.get(text__contains="compressor")

    def change(lines):
        lines[0]["Safeguards"] = "1. LAH-102 alarm\n2. LAHH-104 trip"
        lines[3] = dict.fromkeys(lines[3], "") | {"Consequence": "A line of our own"}
        lines.insert(0, lines[0] | {"Consequence": "A copied line"})

    again = Again(plant, edited(export, change), "file")
    again.commit()
    assert [line[3][:9] for line in lines_of(plant)] == [
        *("A copied ", "Liquid re", "The drum ", "Gas is cu", "A line of", "The pump "),
    ]
    assert Consequence.objects.get(pk=first.pk).text == first.text
    assert sorted(Study.objects.get().safeguards.values_list("text", flat=True)) == [
        *("LAH-102 alarm", "LAHH-104 trip", "Low-flow trip"),
    ]
    assert again.listed() == []


def test_a_copy_in_another_plant_follows_later_exports(export, plant, other_plant):
    imported(SYSTEM, other_plant, "hazop", export)
    team_edits(Recommendation.objects.get(plant=plant, number=1), state="done")
    later = study_file(Study.objects.get(plant=plant), "csv").content
    assert Again(other_plant, later).listed() == [("changed", "Recommendation: state", "Open", "Done", "file")]


def test_a_study_that_the_release_imported_has_a_base(released):
    revised = without(WORKBOOK.replace("fials", "fails"), "flare")
    assert read_for(released, "hazop", revised).source.answers["study"] != "new"
    Again(released, revised, "file").commit()
    assert [line[2:4] for line in lines_of(released) if "LV" in line[2] or "Suction" in line[2]] == [
        ("LV-101 fails closed", "Liquid reaches the compressor"),
        ("Suction valve left shut", "The seals burn"),
        ("Suction valve left shut", "Added by the team"),
    ]
    # The release took the second for open, though the file said "Closed".
    assert [each[2:] for each in register()] == [("verified", "Maintenance"), ("done", "Operations")]


def test_an_edited_export_of_format_1_undoes_nothing(released):
    def change(lines):
        lines[0]["Safeguards"] = "1. LAH-102 alarm\n2. LAHH-104 trip"
        lines[2]["Severity"] = "5"
        del lines[1]

    again = Again(released, edited((FORMAT_1 / "export.csv").read_bytes(), change), "file")
    assert [each[:2] for each in again.listed("gone", "changed", "conflict")] == [
        ("gone", "Consequence"),
        ("changed", "Safeguard"),
        ("changed", "Consequence: severity for people before safeguards"),
    ]
    again.commit()
    assert [line[3] for line in lines_of(released)[-2:]] == ["The seals burn", "Added by the team"]
    assert register()[0][2:] == ("verified", "Maintenance")


def test_a_workbook_of_format_1_makes_the_study_that_it_held(plant):
    imported(SYSTEM, plant, "hazop", (FORMAT_1 / "export.xlsx").read_bytes())
    assert [line[6] for line in lines_of(plant)] == [
        ["Test the trip yearly"],
        [],
        [],
        ["Clean the cooler each spring"],
        [],
    ]
    assert [each[2:] for each in register()] == [("open", "Instruments"), ("open", "Operations")]
