"""What must hold for any design."""

from hypothesis import given, settings
from hypothesis import strategies as st

from safetycalc.catalogue import calculation
from safetycalc.sif import FunctionCase, assess_function
from safetycalc.sif.inputs import VOTES
from safetycalc.sif.intervals import longest_interval
from safetycalc.sif.verdict import VerificationCase, verify

quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)
rates = st.floats(-9, -3.5).map(lambda exponent: 10**exponent)
shares = st.floats(0, 0.3)
ROUNDING = 1 - 1e-7


@st.composite
def subsystems(draw):
    vote = draw(st.sampled_from(list(VOTES)))
    channel = st.fixed_dictionaries({"lambda_du": rates, "lambda_dd": rates, "lambda_su": rates})
    return {
        "vote": vote,
        "channels": [draw(channel) for _ in range(VOTES[vote].channels)],
        "test_interval_h": 730 * draw(st.integers(1, 60)),
        "beta": draw(shares),
        "beta_d": draw(shares),
        "common_cause": draw(st.sampled_from(["beta", "pds-2006"])),
        "proof_test_coverage": draw(st.sampled_from([1, 0.95, 0.7])),
        "mission_h": 131400,
        "partial_test_coverage": draw(st.sampled_from([0, 0.3, 0.7])),
        "partial_test_interval_h": 730,
    }


def pfd(*parts):
    return assess_function(FunctionCase(subsystems=parts)).pfd_avg


@quick
@given(subsystems(), st.integers(1, 40))
def test_a_longer_interval_never_lowers_the_pfd(design, months):
    assert 1 >= pfd(design | {"test_interval_h": design["test_interval_h"] + 730 * months}) >= pfd(design) * ROUNDING


@quick
@given(subsystems(), st.sampled_from(["lambda_du", "lambda_dd"]), st.floats(1, 1000))
def test_a_higher_rate_never_lowers_the_pfd(design, rate, factor):
    first, *others = design["channels"]
    assert pfd(design | {"channels": [first | {rate: first[rate] * factor}, *others]}) >= pfd(design) * ROUNDING


@quick
@given(subsystems())
def test_a_channel_down_never_lowers_the_pfd_and_their_order_is_of_no_account(design):
    assert pfd(design | {"channels_down": [0]}) >= pfd(design)
    assert ROUNDING < pfd(design | {"channels": design["channels"][::-1]}) / pfd(design) < 1 / ROUNDING


@quick
@given(subsystems(), subsystems())
def test_subsystems_in_series_lie_between_the_worse_and_the_sum(one, other):
    assert max(pfd(one), pfd(other)) * ROUNDING <= pfd(one, other) <= (pfd(one) + pfd(other)) / ROUNDING


@settings(quick, max_examples=25)
@given(subsystems(), st.integers(1, 3), st.booleans())
def test_the_longest_interval_passes_and_an_hour_more_does_not(design, sil, high_demand):
    def case(hours):
        target = {"sil": sil, "high_demand": high_demand}
        return VerificationCase(subsystems=[design | {"test_interval_h": hours}], target=target)

    def passes(hours):
        return verify(case(hours)).verdict.checks[0].passed

    longest = longest_interval(case(8760))
    if longest.hours is None:
        assert not passes(24)
    else:
        assert passes(longest.hours)
        assert longest.or_longer or not passes(longest.hours + 1)


@quick
@given(st.sampled_from(["1oo1", "2oo3", "1oo6"]), *[st.floats(0, 1e308)] * 3)
def test_any_numbers_give_a_probability_or_an_error(vote, rate, interval_h, mttr_h):
    channel = dict.fromkeys(("lambda_du", "lambda_dd", "lambda_su", "lambda_sd"), rate)
    design = {"vote": vote, "channels": [channel], "test_interval_h": interval_h, "mttr_h": mttr_h}
    result = calculation("sif").answer({"subsystems": [design | {"beta": 0.1, "beta_d": 0.1}]})
    assert "errors" in result or 0 <= result["pfd_avg"] <= 1
