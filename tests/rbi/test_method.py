"""The method against reference cases and figures worked by hand from its tables."""

import json
from pathlib import Path

import pytest

from safetycalc.base import FieldError
from safetycalc.catalogue import calculation
from safetycalc.rbi import PartCase, assess_part
from safetycalc.rbi.assessment import assess_parts
from safetycalc.rbi.inputs import Part
from safetycalc.rbi.screening import MECHANISMS, Service, screen
from safetycalc.rbi.tables import standard_tables, supplied_rows

CASES = json.loads((Path(__file__).parent / "cases.json").read_text())
SCRUBBER = CASES[0]["input"]
# Art = 1 − 8 / (7 + 3) = 0.2, a row of the table.
WORN = {"thickness_mm": 8, "required_mm": 7, "allowance_mm": 3, "years_since_reading": 0, "inspections": {}}


def answer(**changes):
    return calculation("rbi").answer({**SCRUBBER, **changes})


def close(expected, tolerance):
    first = expected[0] if isinstance(expected, list | tuple) and expected else expected
    return pytest.approx(expected, rel=tolerance, abs=0) if isinstance(first, float) else expected


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_case(case):
    result = calculation("rbi").answer(case["input"])
    if "refuse" in case:
        assert list(result["errors"]) == [case["refuse"]]
    for name, expected in case.get("expect", {}).items():
        assert result[name] == close(expected, case["tolerance"]), name


def test_a_batch_gives_what_each_part_gives_alone():
    inputs = [case["input"] for case in CASES if "expect" in case]
    criteria = {"target_m2_per_year": 0.5}
    batch = assess_parts([Part(**each) for each in inputs], PartCase(**SCRUBBER, criteria=criteria).criteria)
    for index, each in enumerate(inputs):
        alone = assess_part(PartCase(**each, criteria=criteria))
        for name, value in vars(batch.figures(index)).items():
            assert getattr(alone, name) == close(value, 1e-12), name


def test_an_empty_batch_is_allowed():
    assert assess_parts([]).plan.due.size == 0


@pytest.mark.parametrize(
    ("changes", "factor"),
    [
        ({}, 400),
        ({"inspections": {"E": 5}}, 400),
        ({"inspections": {"B": 2}}, 20),  # 2B, and no A column since none is held
        ({"inspections": {"B": 2, "A": 1}}, 1),
        ({"inspections": {"D": 2, "C": 1}}, 120),  # 2C
        ({"inspections": {"D": 40}}, 100),  # 6D
        ({"thickness_mm": 7.75}, 460),  # half way from 400 to 520
        ({"thickness_mm": 1}, 1900),
        ({"injection_point": True, "uninspected_dead_leg": True, "monitoring_factor": 10}, 360),
        ({"external": [{"mechanism": "external", "corrosion_mm_per_year": 0.1, "inspections": {"A": 1}}]}, 415),
        ({"entered": [{"mechanism": "lining", "factor": 30, "source": "survey"}]}, 430),
        ({"entered": [{"mechanism": "lining", "factor": 1, "source": "survey"}]}, 400),
        ({"cracking": [{"mechanism": "caustic", "susceptibility": "high", "years_since_inspection": 9}]}, 5400),
        ({"cracking": [{"mechanism": "caustic", "susceptibility": "none", "years_since_inspection": 9}]}, 400),
    ],
)
def test_damage_factor(changes, factor):
    assert answer(**{**WORN, **changes})["damage_factor"] == pytest.approx(factor)


def test_an_edge_belongs_to_the_lower_class():
    assert answer(**{**WORN, "inspections": {"B": 2}})["category"] == "2C"


def test_with_no_corrosion_the_level_gives_the_interval_unless_the_wall_is_spent():
    sound, spent = answer(corrosion_mm_per_year=0), answer(corrosion_mm_per_year=0, thickness_mm=5.766)
    assert (sound["remaining_life_years"], sound["interval_years"]) == (None, 7.5)
    assert (spent["remaining_life_years"], spent["interval_years"]) == (0, 0)
    assert "below-required" in codes(spent)


def test_the_thinnest_location_gives_art_and_the_fastest_the_life():
    other = {"location": "N", "thickness_mm": 11, "corrosion_mm_per_year": 1, "years_since_reading": 1}
    result = answer(**WORN, other_locations=[other])
    assert (result["art"], result["remaining_life_years"]) == pytest.approx((0.2, 3))
    assert result["due_years"] == pytest.approx(1)  # half of the 4 years that it had when read, a year ago


def test_a_mechanism_with_no_factor_makes_the_result_incomplete():
    service = {"material": "carbon_steel", "minimum_design_c": -29}
    result = answer(service=service)
    assert (result["complete"], result["missing"]) == (False, ["external"])
    assert answer(service=service, external=[{"mechanism": "external", "corrosion_mm_per_year": 0.02}])["complete"]


def test_the_fluid_itself_is_screened():
    wet = {"material": "carbon_steel", "conditions": ["water"]}
    assert "sulfide" in answer(service=wet, toxic={"fluid": "H2S", "mass_fraction": 0.01})["missing"]
    assert "hydrogen_attack" in answer(service=wet, fluid="H2", temperature_c=300)["missing"]


def test_a_toxic_fluid_has_a_mass_fraction_of_one():
    result = answer(fluid="H2S", component="small_pipe", diameter_mm=6.35)
    # Both holes are 6.35 mm, and release 22 kg and 180 s of flow: between 5 and 10 minutes.
    assert result["injury_area_m2"] == pytest.approx(3083 * result["release_kg_per_s"][0] ** 1.241)


def test_the_plan_finds_the_crossing_and_the_lowest_grade():
    # Art goes from 0.1 to 0.2 in ten years. The factor is 90 at Art 0.16, in year 6; at 0.2, 1B gives 110 and 1A 15.
    wall = {"thickness_mm": 9, "required_mm": 5, "allowance_mm": 5, "corrosion_mm_per_year": 0.1}
    per_factor = 3.06e-5 * answer()["consequence_area_m2"]

    def plan(factor):
        return answer(**{**WORN, **wall}, criteria={"target_m2_per_year": factor * per_factor})

    result = plan(90)
    assert (result["due_years"], result["due_reason"]) == (pytest.approx(6, rel=1e-4), "risk target")
    assert (result["grade"], result["meets_target"]) == ("A", True)
    assert result["risk_by_year"][-1] == pytest.approx(400 * per_factor)
    assert result["planned_risk_by_year"][-1] == pytest.approx(15 * per_factor)
    assert result["planned_risk_by_year"][:6] == result["risk_by_year"][:6]
    assert [plan(factor)["grade"] for factor in (120, 250, 350, 450)] == ["B", "C", "D", None]
    assert "target-not-met" in codes(plan(10))


def test_a_planned_inspection_restarts_the_cracking_clock():
    cracking = [{"mechanism": "amine", "susceptibility": "medium", "years_since_inspection": 4}]
    per_factor = 3.06e-5 * answer()["consequence_area_m2"]
    result = answer(cracking=cracking, criteria={"target_m2_per_year": 130 * per_factor})
    assert (result["due_years"], result["grade"], result["inspect_for"]) == (0, "B", ["thinning", "amine"])
    assert result["planned_risk_by_year"][-1] == pytest.approx(10 * 10**1.1 * per_factor)


def test_dates_run_from_the_last_inspection():
    result = answer(years_since_inspection=8, years_since_external_inspection=2)
    assert (result["due_years"], result["external_due_years"]) == (-0.5, 3)


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"component": "storage_tank"}, "component", "storage tank"),
        ({"fluid": "Ammonia"}, "fluid", "Ammonia"),
        ({"toxic": {"fluid": "Phosgene", "mass_fraction": 0.1}}, "toxic.fluid", "Phosgene"),
        ({"pressure_kpa_g": -20}, "pressure_kpa_g", "greater than 0"),
        ({"fluid": "C25+", "temperature_c": -270}, "temperature_c", "heat capacity"),
        ({"entered": [{"mechanism": "lining", "factor": 3, "source": " "}]}, "entered.0.source", "at least 1"),
        ({"entered": [{"mechanism": "amine", "factor": 1, "source": "x"}]}, "entered.0.mechanism", "lining"),
        ({"criteria": {"factor_edges": [2, 1, 3, 4]}}, "criteria.factor_edges", "larger"),
        ({"pressure_kpa_g": 1e308}, "input", "too large"),
    ],
)
def test_bad_input_is_refused_by_name(changes, field, words):
    assert words in answer(**changes)["errors"][field][0]


SCREENED = [
    ("other", ["lined"], {}, 20, {"lining"}),
    ("carbon_steel", ["caustic", "amine"], {}, 150, {"caustic", "amine"}),
    ("low_alloy", ["water", "h2s"], {"ph": 7.5}, 150, {"sulfide", "hic_h2s"}),
    ("low_alloy", ["water", "h2s"], {}, 150, {"sulfide", "hic_h2s", "carbonate"}),
    ("carbon_steel", ["hf", "h2s"], {}, 150, {"hsc_hf", "hic_hf"}),
    ("nickel_alloy", ["sulfur", "caustic"], {}, 150, {"polythionic"}),
    ("austenitic", ["chlorides", "water"], {}, 38, set()),
    ("austenitic", ["chlorides", "water"], {}, 39, {"chloride"}),
    ("carbon_steel", [], {}, 121, {"external"}),
    ("carbon_steel", ["wetted"], {}, 150, {"external"}),
    ("carbon_steel", ["insulated"], {}, 50, set()),
    ("carbon_steel", ["insulation_breached"], {}, 50, {"under_insulation"}),
    ("austenitic", ["chlorides_outside"], {"lowest_c": 20}, 200, {"external_chloride"}),
    ("austenitic", ["chlorides_outside", "insulated"], {}, 60, {"insulated_chloride"}),
    ("c_half_mo", [], {"hydrogen_kpa_a": 600}, 205, {"hydrogen_attack"}),
    ("carbon_steel", [], {"minimum_design_c": None}, 150, {"brittle_fracture"}),
    ("carbon_steel", ["insulated"], {"lowest_c": -40}, 150, {"brittle_fracture"}),
    ("cr_mo_1_to_3", [], {}, 400, {"temper_embrittlement"}),
    ("ferritic_stainless", [], {}, 400, {"embrittlement_885"}),
    ("austenitic", ["vibration"], {}, 600, {"sigma_phase"}),
    ("other", ["vibration"], {"pipe": True}, 20, {"fatigue"}),
]


@pytest.mark.parametrize(("material", "conditions", "facts", "temperature", "expected"), SCREENED)
def test_screening(material, conditions, facts, temperature, expected):
    service = Service(material=material, conditions=conditions, **{"minimum_design_c": -29, **facts})
    assert set(screen(service, temperature)) == {"thinning", *expected}


def test_every_mechanism_has_a_screening_case():
    assert {"thinning"}.union(*(case[-1] for case in SCREENED)) == set(MECHANISMS)


def test_a_replaced_table_is_used_and_named():
    rows = [{**row, "E": 2 * float(row["E"])} for row in supplied_rows("thinning")]
    tables = standard_tables().replaced("thinning", rows, "licensed copy")
    result = assess_part(PartCase(**{**SCRUBBER, **WORN}), tables)
    assert (result.damage_factor, result.tables["thinning"]) == (pytest.approx(800), "licensed copy")


@pytest.mark.parametrize(
    ("name", "spoil", "words"),
    [
        ("thinning", lambda rows: rows[::-1], "Row 2 of the table, column art"),
        ("cracking", lambda rows: [{**rows[0], "1A": ""}, *rows[1:]], "column 1A"),
        ("fluids", lambda rows: [*rows, rows[0]], "repeats row 1"),
        ("fluids", lambda rows: [{"fluid": "C5"}], "lacks these columns"),
        ("flammable", lambda rows: rows[1:], "C1-C2 has no row for damage, continuous"),
        ("toxic", lambda rows: rows[:4], "H2S needs"),
        ("toxic", lambda rows: "text", "list of rows"),
    ],
)
def test_a_faulty_table_is_refused(name, spoil, words):
    with pytest.raises(FieldError, match=words):
        standard_tables().replaced(name, spoil(supplied_rows(name)), "copy")
