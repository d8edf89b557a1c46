import math
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from safetycalc.catalogue import calculation
from safetycalc.reliability import FailureHistory, Prior, availability, failure_rate

START = date(2010, 1, 1)


def rate_of(days, window=3650, **more):
    failures = [START + timedelta(day) for day in days]
    end = START + timedelta(window)
    return failure_rate(FailureHistory(observed_from=START, observed_to=end, failures=failures, **more))


def poisson_at_most(count, mean):
    return sum(math.exp(-mean) * mean**k / math.factorial(k) for k in range(count + 1))


@pytest.mark.parametrize(("count", "chi_squared"), [(0, 2.408), (1, 4.878), (2, 7.231), (4, 11.781), (9, 22.775)])
def test_the_bound_matches_the_chi_squared_table(count, chi_squared):
    found = rate_of(range(count))
    assert found.rate_per_year == pytest.approx(count / 10)
    assert found.upper_70_per_year == pytest.approx(chi_squared / 20, rel=2e-4)
    assert found.live_per_year == found.upper_70_per_year


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(0, 40), st.integers(50, 9000), st.integers(1, 50), st.floats(1e-4, 5))
def test_bound_posterior_and_disagreement_follow_from_the_poisson_law(count, window, units, assumed):
    found = rate_of(range(count), window, units=units, prior=Prior(rate_per_year=assumed))
    years = window * units / 365
    assert poisson_at_most(count, found.upper_70_per_year * years) == pytest.approx(0.3)
    low, high = sorted((assumed, count / years))
    assert low * (1 - 1e-9) <= found.posterior_per_year <= high * (1 + 1e-9)
    assert found.live_per_year >= assumed
    assert found.disagrees == (1 - poisson_at_most(count - 1, assumed * years) < 0.05)


def test_a_quiet_record_lowers_the_live_rate_only_by_decision():
    prior = Prior(rate_per_year=0.1)
    assert rate_of([], prior=prior).live_per_year == 0.1
    assert rate_of([], prior=prior, allow_below_prior=True).live_per_year == pytest.approx(1 / 20)


def test_units_watched_for_different_times_add_their_days():
    assert rate_of([5, 900, 2000], units=2, unit_days=3650 + 1825).rate_per_year == pytest.approx(3 / 15)


def test_yearly_visits_are_too_regular_unless_few_or_pooled():
    visits = [100, 466, 829, 1197, 1560]
    assert rate_of(visits).too_regular
    assert not rate_of(visits[:4]).too_regular
    assert not rate_of(visits, units=2).too_regular
    assert not rate_of([7] * 5).too_regular


def test_regularity_uses_the_sample_deviation():
    # Gaps of 100 ± d have a sample deviation of d·√(4/3): 28.9 for 25, and 31.2 for 27.
    assert rate_of([0, 75, 200, 275, 400]).too_regular
    assert not rate_of([0, 73, 200, 273, 400]).too_regular


@pytest.mark.parametrize("units", [1, 12])
def test_wearing_out_is_judged_on_the_calendar_window(units):
    # For four failures the mean must pass 0.5 + 1.645 / √48 = 0.7374 of the window.
    assert rate_of([600, 700, 800, 860], 1000, units=units).wearing_out
    assert not rate_of([600, 700, 800, 840], 1000, units=units).wearing_out
    assert not rate_of([997, 998, 999], 1000, units=units).wearing_out


def test_availability_is_the_share_of_time_not_in_repair():
    found = availability(8760, [12, 36])
    assert (found.mttr_h, found.availability) == (24, pytest.approx(365 / 366))


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"failures": ["2020-01-01"]}, "failures.0"),
        ({"failures": ["2015-02-30"]}, "failures.0"),
        ({"observed_from": 0}, "observed_from"),
        ({"observed_from": "0"}, "observed_from"),
        ({"observed_to": "2013-01-01"}, "observed_to"),
        ({"units": 0}, "units"),
        ({"units": True}, "units"),
        ({"unit_days": 1e6}, "unit_days"),
        ({"prior": {"rate_per_year": 0}}, "prior.rate_per_year"),
    ],
)
def test_bad_input_names_its_field(change, field):
    sent = {"observed_from": "2013-01-01", "observed_to": "2019-05-14", "failures": []} | change
    assert list(calculation("failure-rate").answer(sent)["errors"]) == [field]
