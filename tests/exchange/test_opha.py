import csv
import io
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.exchange.downloads import study_file
from apps.exchange.kinds.hazop import KIND
from apps.hazop.models import Cause, Comment, Consequence, Deviation
from apps.lopa.models import Scenario
from apps.lopa.selectors import load
from apps.plants.selectors import current_criteria
from apps.studies.models import Meeting, Recommendation, Safeguard, Study
from safetycalc.lopa.scenario import assess
from tests.exchange.importing import imported, read_for, whole
from tests.exchange.opha_files import causes_first, consequences_first, encoded
from tests.exchange.sheets import reading


def rrf(plant):
    [scenario] = load(plant).scenarios
    return assess(scenario, "up").rrf


def test_a_study_comes_with_its_matrix_lists_and_lopa(actor, plant):
    own = current_criteria(plant)
    imported(actor, plant, "hazop", encoded(causes_first()), "gas.opha")
    study = Study.objects.get()
    risk = study.criteria.risk
    assert (study.name, study.scope, current_criteria(plant)) == ("Gas plant", "Facility: North", own)
    assert [[level.code for level in axis] for axis in (risk.severities, risk.likelihoods, risk.ranks)] == [
        ["1", "2", "3"],
        ["R", "S", "O"],
        ["L", "M", "H"],
    ]
    assert (risk.rank("3", "O").colour, risk.lopa_from_rank, risk.tolerable_per_year("2", "asset")) == (
        "#800000",
        "M",
        1e-4,
    )
    burst, flaring = Consequence.objects.all()
    assert (burst.before_people, burst.before_likelihood, burst.with_likelihood, burst.after_people) == (
        "3",
        "O",
        "R",
        "",
    )
    assert (flaring.with_people, flaring.notes) == ("2", "Community severity: 2 Serious")
    assert flaring.safeguards == burst.safeguards[:1] and Safeguard.objects.count() == 2
    action = Recommendation.objects.get()
    assert (action.state, action.due, action.owner) == ("done", date(2025, 1, 2), "Instruments")
    assert (Meeting.objects.get().date, len(Meeting.objects.get().attended)) == (date(2024, 3, 4), 1)
    assert Comment.objects.get(consequence=burst).text == "Seen in 2019"
    assert not Deviation.objects.get(text="No flow").causes.exists()
    assert rrf(plant) == pytest.approx(10)


def test_consequences_may_come_first(actor, plant):
    imported(actor, plant, "hazop", encoded(consequences_first()), "gas.opha")
    rows = [
        (row.cause.text, row.text, len(row.safeguards)) for row in Consequence.objects.order_by("cause", "position")
    ]
    assert sorted(rows) == [
        ("Fire", "Vessel bursts", 0),
        ("Outlet blocked", "Flaring", 1),
        ("Outlet blocked", "Vessel bursts", 1),
    ]
    assert Cause.objects.count() == 2
    assert rrf(plant) == pytest.approx(20)


def test_lopa_follows_the_files_mode(actor, plant):
    imported(actor, plant, "hazop", encoded(causes_first(Lopa_Mode="Implicit")), "gas.opha")
    # The likelihood's 1e-2 a year, three credits for the valve and one for ignition, against 1e-5.
    assert rrf(plant) == pytest.approx(0.1)


@pytest.mark.parametrize(("answer", "expected"), [("count", 10), ("leave", 50)])
def test_a_hidden_column_is_asked_about_if_it_holds_a_figure(actor, plant, answer, expected):
    hidden = {"Conditional_Modifiers": False, "Lopa_Recommendation_Pfd": False, "EE_Description": False}
    content = encoded(causes_first(Column_Visibility={"Nodes_Children": hidden}))
    [problem] = [each for each in read_for(plant, "hazop", content, "gas.opha").findings.listed() if each.stops]
    assert "“Ignition” (0.2)" in problem.message
    imported(actor, plant, "hazop", content, "gas.opha", hidden_conditional_modifiers=answer)
    assert rrf(plant) == pytest.approx(expected)
    assert ("Ignition" in Scenario.objects.get().notes) == (answer == "leave")


def test_a_frequency_of_zero_is_queried_and_none_is_no_safeguard():
    content = causes_first()
    content["Nodes"][0]["Deviations"][0]["Causes"][0]["Frequency"] = "0"
    content["Safeguards"][1]["Safeguard"] = "None identified"
    result = reading(encoded(content), KIND)
    assert result.stopped and "zero_frequency" in result.findings.questions
    assert result.rows[0]["safeguards"] == ["Relief valve"]


def with_cells(*cells):
    content = causes_first()
    listed = content["Risk_Criteria"]["Intersections"]
    listed += [dict(zip(("Severity_ID", "Likelihood_ID", "Risk_Rank_ID"), cell, strict=True)) for cell in cells]
    return content


def test_of_a_cell_that_is_listed_again_the_ranked_entry_counts_or_the_higher():
    stale = ("Safety1", "l1", "null"), ("Safety3", "l3", "deleted"), ("deleted", "l1", "High")
    for order in (1, -1):
        content = with_cells(*stale, ("Safety1", "l2", "Medium"))
        content["Risk_Criteria"]["Intersections"] = content["Risk_Criteria"]["Intersections"][::order]
        definition = reading(encoded(content), KIND).rows[0]["_draft"].criteria["definition"]
        assert definition["cells"] == [list("LLM"), list("MMH"), list("MHH")]


def test_each_receptor_keeps_its_matrix_and_community_never_ranks_lower(actor, plant):
    content = with_cells(("Environment2", "l1", "Medium"), ("Community2", "l1", "Medium"))
    imported(actor, plant, "hazop", encoded(content), "gas.opha")
    risk = Study.objects.get().criteria.risk
    assert [risk.rank("2", "R", receptor).code for receptor in ("people", "environment", "asset")] == list("LML")
    flaring = Consequence.objects.get(text="Flaring")
    assert (flaring.with_people, flaring.with_environment) == ("", "2")


def test_an_export_ranks_by_receptor_and_carries_the_matrices(actor, plant):
    content = with_cells(("Asset1", "l1", "High"))
    burst = content["Nodes"][0]["Deviations"][0]["Causes"][0]["Consequences"][0]
    burst["Consequence_Severity_ID"] = "Asset1"
    imported(actor, plant, "hazop", encoded(content), "gas.opha")
    study = Study.objects.get()
    exported = study_file(study, "csv", "study").content
    head, line = (row for row in csv.reader(io.StringIO(exported.decode())) if {"Cause", "Vessel bursts"} & {*row})
    assert line[head.index("Risk with safeguards")] == "H"  # For people, that cell is Low.
    draft = reading(exported, KIND).rows[0]["_draft"]
    assert draft.criteria["definition"]["receptor_cells"]["asset"][0] == list("HLM")


def test_importing_it_again_changes_nothing(actor, plant):
    imported(actor, plant, "hazop", encoded(causes_first()), "gas.opha")
    before = whole(Study.objects.get()), plant.audit_sequence
    assert not imported(actor, plant, "hazop", encoded(causes_first()), "gas.opha").remarks
    assert (whole(Study.objects.get()), plant.audit_sequence) == before


def test_what_is_not_carried_over_is_listed():
    content = causes_first() | {"Something_New": "text"}
    problems = reading(encoded(content), KIND).findings.listed()
    lost = {problem.column for problem in problems if problem.message.startswith("Not carried over")}
    assert {"Mocs", "Team Members: Phone Number", "Something New"} <= lost
    assert not lost & {"Scais", "Parking Lot", "Consequences: Rrf"}


def test_a_matrix_with_a_hole_leaves_rankings_as_notes(actor, plant):
    content = causes_first()
    content["Risk_Criteria"]["Intersections"][0]["Risk_Rank_ID"] = "null"
    imported(actor, plant, "hazop", encoded(content), "gas.opha")
    burst = Consequence.objects.first()
    assert burst.before_people == "" and "Safety severity before safeguards: 3 Severe" in burst.notes


@pytest.mark.parametrize(
    "content", [encoded(causes_first(Encrypt=True)), b"U2FsdGVkX1" * 9, b"\x8f\x01\xfe" * 40], ids=range(3)
)
def test_an_encrypted_file_is_refused_by_name(content):
    assert "“secret.opha” is encrypted" in read_for(None, "hazop", content, "secret.opha").refusal


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(st.data())
def test_a_value_of_any_shape_anywhere_never_crashes_the_reader(data):
    content = place = data.draw(st.sampled_from([causes_first, consequences_first]))()
    while True:
        key = data.draw(st.sampled_from(list(place) if isinstance(place, dict) else range(len(place))))
        if not isinstance(place[key], dict | list) or not place[key] or data.draw(st.integers(0, 5)) == 0:
            break
        place = place[key]
    place[key] = data.draw(st.sampled_from([None, 5, -1e300, "", "1e999", "-1", [], [1], {}, {"ID": []}]))
    result = read_for(None, "hazop", encoded(content), "gas.opha")
    assert result.rows or result.stopped
