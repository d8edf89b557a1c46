import statistics

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from safetycalc.catalogue import calculation
from safetycalc.control_chart import Readings, control_chart

# The textbook's c4 by group size.
C4 = {2: 0.7979, 3: 0.8862, 4: 0.9213, 5: 0.9400}


@pytest.mark.parametrize(("size", "a3", "b4"), [(3, 1.954, 2.568), (5, 1.427, 2.089), (24, 0.619, 1.445)])
def test_equal_groups_give_the_textbook_constants(size, a3, b4):
    chart = control_chart(Readings(subgroups=[list(range(size))] * 3))
    spread = statistics.stdev(range(size))
    assert (chart.groups[0].upper_limit - chart.centre) / spread == pytest.approx(a3, rel=1e-3)
    assert chart.groups[0].spread_limit / spread == pytest.approx(b4, rel=1e-3)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.lists(st.integers(-999, 999), min_size=1, max_size=5), max_size=12))
def test_centre_and_sigma_match_a_plain_derivation(groups):
    groups = [*groups, [1, 2]]
    chart = control_chart(Readings(subgroups=groups))
    assert chart.centre == pytest.approx(statistics.fmean(value for group in groups for value in group))
    spreads = [statistics.stdev(group) / C4[len(group)] for group in groups if len(group) > 1]
    assert chart.sigma == pytest.approx(statistics.fmean(spreads), rel=1e-4)


def test_each_group_is_judged_by_its_own_size():
    groups = [[9, 10, 11]] * 30 + [[13], [12, 13, 14], [6, 7, 8], [4, 10, 16]]
    chart = control_chart(Readings(subgroups=groups))
    assert (chart.above, chart.below, chart.unstable) == ((31,), (32,), (33,))
    assert chart.groups[30].spread is None


def test_a_stuck_instrument_has_no_point_outside():
    chart = control_chart(Readings(subgroups=[[0.1] * 3, [0.1] * 7, [0.1]]))
    assert (chart.sigma, chart.above, chart.below, chart.unstable) == (0, (), (), ())
    assert [warning.code for warning in chart.warnings] == ["no-spread"]


@pytest.mark.parametrize(
    ("groups", "field"),
    [
        ([], "subgroups"),
        ([[1], [2]], "subgroups"),
        ([[1, 2], []], "subgroups.1"),
        ([[1, "Bad"]], "subgroups.0.1"),
        ([[1e308, -1e308]], "input"),
    ],
)
def test_bad_input_names_its_field(groups, field):
    assert list(calculation("control-chart").answer({"subgroups": groups})["errors"]) == [field]
