import pytest

from apps.plants.criteria_sheet import CriteriaSheet
from apps.plants.selectors import current_criteria
from safetycalc.base import to_json
from safetycalc.risk import RiskCriteria
from safetycalc.risk_presets import AS_NZS_4360, DECADES

EDITOR = "/plants/unit-1/criteria/edit/"
# AS/NZS 4360, severities 1 to 5.
PUBLISHED = {"A": "HHEEE", "B": "MHHEE", "C": "LMHEE", "D": "LLMHE", "E": "LLMHH"}


def typed(risk=AS_NZS_4360, **changes):
    sheet = CriteriaSheet.of("Ours", risk, 1)
    inputs = [each for rows in sheet.tables.values() for row in rows for each in row]
    inputs += [each for grid in sheet.grids.values() for _, row in grid for each in row]
    fields = {"name": "Ours", "after_version": 1, "lopa_from_rank": sheet.lopa_rank}
    return {each["name"]: each["value"] for each in inputs} | fields | changes


def test_the_default_matrix_is_the_published_one():
    for likelihood, ranks in PUBLISHED.items():
        assert "".join(AS_NZS_4360.rank(severity, likelihood.lower()).code for severity in "12345") == ranks
        assert [AS_NZS_4360.needs_lopa(severity, likelihood) for severity in "12345"] == [r in "HE" for r in ranks]
    assert AS_NZS_4360.rank("3", "") is None
    assert AS_NZS_4360.cautions() == DECADES.cautions() == []


@pytest.mark.parametrize(("events", "code"), [(0, "E"), (1.99, "E"), (2, "D"), (3, "C"), (4, "B"), (5, "A"), (50, "A")])
def test_a_rate_implies_a_likelihood(events, code):
    assert AS_NZS_4360.likelihood_of_rate(events / 5).code == code


def test_a_named_severity_goes_to_lopa_whatever_its_likelihood():
    assert DECADES.needs_lopa("5", "E") and DECADES.needs_lopa("5", None)
    assert not DECADES.needs_lopa("4", "E")


def test_a_cell_below_a_milder_neighbour_is_warned_of():
    data = to_json(AS_NZS_4360)
    data["cells"][4][4] = "L"
    assert [caution.message for caution in RiskCriteria.model_validate(data).cautions()] == [
        "Cell A/5 ranks lower than the milder B/5.",
        "Cell A/5 ranks lower than the milder A/4.",
    ]


def test_the_editor_saves_what_it_showed_as_a_new_version(client_as, plant):
    assert client_as("supervisor").post(EDITOR, typed()).status_code == 302
    saved = current_criteria(plant)
    assert (saved.version, saved.risk.model_dump()) == (2, AS_NZS_4360.model_dump())


@pytest.mark.parametrize(
    ("name", "text", "why"),
    [
        ("severities.0.tolerable_per_year.people", "1,000", "could mean"),
        ("severities.0.tolerable_per_year.people", "-1", "greater than 0"),
        ("severities.1.code", "1", "used twice"),
        ("likelihoods.3.from_per_year", "0.1", "rarer level"),
    ],
)
def test_a_wrong_value_stays_in_its_field_with_the_reason(client_as, plant, name, text, why):
    page = client_as("supervisor").post(EDITOR, typed(**{name: text})).text
    beside = page[page.index(f'name="{name}" value="{text}"') :].partition("</td>")[0]
    assert why in beside
    assert current_criteria(plant).version == 1


def test_levels_are_added_and_removed_without_losing_the_cells(client_as):
    sheet = client_as("admin").post(EDITOR, typed(command="remove severities 0")).context["sheet"]
    assert [sheet.check().rank(severity, "C").code for severity in "2345"] == list("MHEE")
    sheet.resize("remove ranks 1")
    assert sheet.check() is None
    assert sheet.errors["cells.2.0"] == ["Choose a rank."]


def test_a_second_editor_is_told_before_replacing_the_first(client_as, plant):
    client_as("admin").post(EDITOR, typed())
    assert "Someone else saved version 2" in client_as("supervisor").post(EDITOR, typed()).text


def test_the_api_names_the_path_of_a_fault(api_as):
    definition = {**to_json(DECADES), "lopa_from_rank": "X"}
    reply = api_as("supervisor").post("/api/v1/criteria/", {"plant": "unit-1", "name": "New", "definition": definition})
    assert list(reply.json()["errors"]) == ["definition.lopa_from_rank"]


def test_a_receptor_may_have_a_matrix_of_its_own(client_as, plant):
    client = client_as("supervisor")
    sheet = client.post(EDITOR, typed(command="add environment")).context["sheet"]
    started = sheet.check()
    assert started.receptor_cells == {"environment": AS_NZS_4360.cells} and len(started.matrices()) == 1
    # Likelihood C is the third from the rarest, and Extreme the fourth rank.
    assert client.post(EDITOR, typed(started, **{"receptor_cells.environment.2.1": 3})).status_code == 302
    risk = current_criteria(plant).risk
    assert [risk.rank("2", "C", receptor).code for receptor in ("people", "environment", "asset")] == list("MEM")
    assert risk.needs_lopa("2", "C", "environment") and not risk.needs_lopa("2", "C", "asset")
    assert risk.cautions()[0].message == "Environment: cell C/3 ranks lower than the milder C/2."
    page = client.get("/plants/unit-1/criteria/").text
    assert "Matrix for people and asset" in page and "Matrix for environment" in page

    sheet = client.post(EDITOR, typed(risk, command="remove severities 0")).context["sheet"]
    assert [sheet.check().rank(severity, "C", "environment").code for severity in "2345"] == list("EHEE")
    sheet.resize("remove environment")
    assert "receptor_cells" not in to_json(sheet.check())


def test_the_api_checks_each_receptors_matrix(api_as):
    definition = {**to_json(DECADES), "receptor_cells": {"asset": DECADES.cells[1:]}}
    reply = api_as("supervisor").post("/api/v1/criteria/", {"plant": "unit-1", "name": "New", "definition": definition})
    assert list(reply.json()["errors"]) == ["definition.receptor_cells.asset"]
