from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.hazop.guidewords import USUAL, deviation_text, pair_of
from apps.hazop.library import starter_library
from apps.hazop.ranking import CODE_FIELDS, rank_row
from apps.studies.models import Safeguard
from safetycalc.risk import RiskCriteria
from safetycalc.risk_presets import AS_NZS_4360

# AS/NZS 4360, severities 1 to 5.
MATRIX = {"A": "HHEEE", "B": "MHHEE", "C": "LMHEE", "D": "LLMHE", "E": "LLMHH"}
# Harm to the environment is Extreme from severity 2, and that to assets never more than Moderate.
BY_RECEPTOR = RiskCriteria(
    **AS_NZS_4360.model_dump(), receptor_cells={"environment": [list("LEEEE")] * 5, "asset": [list("LLLMM")] * 5}
)


def ranked(cause="", criteria=AS_NZS_4360, **codes):
    return rank_row(criteria, SimpleNamespace(**dict.fromkeys(CODE_FIELDS, "") | codes), cause)


@settings(derandomize=True, max_examples=100)
@given(st.sampled_from("ABCDE"), st.lists(st.sampled_from(["", *"12345"]), min_size=3, max_size=3))
def test_the_worst_receptor_ranks_the_row(likelihood, severities):
    people, environment, asset = severities
    risk = ranked(
        before_likelihood=likelihood, before_people=people, before_environment=environment, before_asset=asset
    )
    expected = MATRIX[likelihood][int(max(severities)) - 1] if any(severities) else None
    assert risk.rank_code == expected
    assert risk.needs_lopa == (expected in ("H", "E"))


@pytest.mark.parametrize(
    ("codes", "rank", "stage"),
    [
        ({"cause": "B", "before_people": "3"}, "H", "before"),
        ({"cause": "B", "before_people": "3", "before_likelihood": "E"}, "M", "before"),
        ({"before_people": "5", "before_likelihood": "A", "with_people": "1", "with_likelihood": "E"}, "E", "before"),
        ({"with_people": "4", "with_likelihood": "D"}, "H", "with"),
        ({"cause": "A", "with_people": "4"}, None, "with"),
        ({"before_people": "4"}, None, "before"),
        ({"before_people": "9", "before_likelihood": "A"}, None, "before"),
    ],
)
def test_which_ranking_governs(codes, rank, stage):
    risk = ranked(**codes)
    assert (risk.rank_code, risk.governing.stage) == (rank, stage)


@pytest.mark.parametrize(
    ("codes", "expected"),
    [
        ({"before_people": "3", "before_environment": "2"}, ("E", "environment", "2", True)),
        ({"before_people": "4", "before_asset": "5"}, ("H", "people", "4", True)),
        ({"before_people": "1", "before_asset": "5"}, ("M", "asset", "5", False)),
    ],
)
def test_each_receptor_is_ranked_on_its_own_matrix(codes, expected):
    risk = ranked("D", BY_RECEPTOR, **codes)
    assert (risk.rank_code, risk.governing.receptor, risk.governing.severity, risk.needs_lopa) == expected


def test_a_named_severity_sends_a_row_to_lopa_whatever_its_rank():
    criteria = RiskCriteria(**{**AS_NZS_4360.model_dump(), "lopa_from_severity": "3"})
    assert ranked(criteria=criteria, before_asset="3").needs_lopa
    assert ranked(criteria=criteria, before_asset="3", with_asset="1", with_likelihood="E").needs_lopa
    assert not ranked(criteria=criteria, before_asset="2", before_likelihood="E").needs_lopa


def test_each_usual_pair_has_a_wording_that_reads_back():
    pairs = [(guideword, each.parameter) for each in USUAL for guideword in each.guidewords]
    assert [pair_of(deviation_text(*pair)) for pair in pairs] == pairs


def test_the_library_covers_the_common_equipment_with_known_kinds_of_safeguard():
    library = starter_library()
    assert set(library) == {"pump", "exchanger", "vessel", "column", "compressor", "fired-heater", "tank"}
    causes = [cause for each in library.values() for deviation in each["deviations"] for cause in deviation["causes"]]
    assert {each["kind"] for cause in causes for each in cause["safeguards"]} <= set(Safeguard.Kind.values)
