import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from safetycalc.catalogue import calculation

fuzzy, demand = calculation("fuzzy-lopa").answer, calculation("demand-rate").answer
seeded = settings(max_examples=80, derandomize=True, deadline=None)
impact = st.floats(1, 10)


def test_between_the_clips_the_rating_is_the_distance_from_the_interpolated_tolerable_frequency():
    result = fuzzy({"severity": 2.01, "mitigated_per_year": 0.00233})
    assert (result["rating"], result["band"]) == (pytest.approx(math.log10(0.00233) + 4.01), "SIL 1")
    assert sum(rule["strength"] for rule in result["rating_rules"]) == pytest.approx(1)


def test_two_middling_impacts_are_worse_than_one():
    # Each is half "medium" (3) and half "high" (4): the worse of two is "high" three times in four.
    one, two = ({"people": 6.625, "business": other, "environment": 1} for other in (1, 6.625))
    severities = [fuzzy({"impacts": impacts, "mitigated_per_year": 1e-4})["severity"] for impacts in (one, two)]
    assert severities == pytest.approx([3.5, 3.75])


@pytest.mark.parametrize(("frequency", "rating", "warnings"), [(0, -1, []), (1e-12, -1, []), (500, 6, ["off-scale"])])
def test_the_sets_are_flat_beyond_their_ends(frequency, rating, warnings):
    result = fuzzy({"severity": 5, "mitigated_per_year": frequency})
    assert (result["rating"], [warning["code"] for warning in result["warnings"]]) == (rating, warnings)


@pytest.mark.parametrize(
    ("more", "field"),
    [
        ({}, "severity"),
        ({"severity": 7}, "severity"),
        ({"severity": 2, "impacts": {"people": 1, "business": 1, "environment": 1}}, "severity"),
        ({"impacts": {"people": 11, "business": 1, "environment": 1}}, "impacts.people"),
        ({"severity": 2, "tolerable_by_severity": [1e-3]}, "tolerable_by_severity"),
    ],
)
def test_bad_fuzzy_input_names_its_field(more, field):
    assert list(fuzzy({"mitigated_per_year": 1e-4, **more})["errors"]) == [field]


@seeded
@given(st.lists(st.tuples(impact, impact), min_size=4, max_size=4))
def test_a_worse_input_never_lowers_the_rating(pairs):
    def rating(pick):
        people, business, environment, decade = map(pick, pairs)
        impacts = {"people": people, "business": business, "environment": environment}
        return fuzzy({"impacts": impacts, "mitigated_per_year": 10 ** (1.3 * decade - 11)})["rating"]

    assert rating(min) <= rating(max) + 1e-12


def test_the_flare_drum_study_is_reproduced():
    result = demand({"tolerable_per_year": 0.01, "demands_per_year": 22, "test_interval_years": 1})
    rates = [result[f"{name}_per_h"] for name in ("low_demand", "any_demand", "fitted")]
    assert rates == pytest.approx([1.038e-7, 1.142e-6, 1.098e-6], rel=1e-3)
    assert (result["band"], result["mode"]) == ("SIL 1", "high")


@seeded
@given(st.floats(-12, 3), st.floats(0.1, 10))
def test_the_right_rate_lies_above_both_of_its_limits_and_within_their_sum(exponent, interval):
    result = demand({"tolerable_per_year": 0.01, "demands_per_year": 10**exponent, "test_interval_years": interval})
    low, continuous, right = result["low_demand_per_h"], 0.01 / 8760, result["any_demand_per_h"]
    assert max(low, continuous) * (1 - 1e-9) <= right <= (low + continuous) * (1 + 1e-9)
    assert 0.87 < result["fitted_per_h"] / right < 1.18
