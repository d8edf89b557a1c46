import pytest
from pydantic import ValidationError

from safetycalc.sif.architecture import sil_by_route_1h
from safetycalc.sif.verdict import Target, VerificationCase, verify


def case(target, *, vote="1oo1", architecture="iec-61511", down=(), **device):
    channel = {"name": "PT", "lambda_du": 1e-7, "device_type": "B", "systematic_capability": 3} | device
    group = {"name": "Sensors", "vote": vote, "channels": [channel], "test_interval_h": 8760, "channels_down": down}
    return VerificationCase(subsystems=[group | {"beta": 0.1, "beta_d": 0.1}], target=target, architecture=architecture)


@pytest.mark.parametrize(
    ("given", "meets", "achieved", "limited_by"),
    [
        # λT/2 = 4.4e-4: SIL 3 by probability.
        (case({"sil": 2}), True, 2, "architecture"),
        (case({"sil": 3}), False, 2, "architecture"),
        (case({"sil": 3}, vote="1oo2"), True, 3, "architecture"),
        (case({"sil": 3}, vote="2oo2"), False, 2, "architecture"),
        (case({"sil": 3}, vote="1oo2", systematic_capability=2), False, 2, "systematic capability"),
        (case({"sil": 1}, systematic_capability=None), False, 0, "systematic capability"),
        (case({"sil": 0, "max_pfd": 0.5}, systematic_capability=None), True, 0, "systematic capability"),
        # 4.4e-3 is in the band of SIL 2, but above the number that was asked for.
        (case({"sil": 2, "max_pfd": 0.004}, lambda_du=1e-6), False, 2, "probability"),
        (case({"sil": 2, "max_pfd": 0.005}, lambda_du=1e-6), True, 2, "probability"),
        (case({"sil": 1, "high_demand": True, "max_pfh": 1.142e-6}, lambda_du=1.1e-6), True, 1, "probability"),
        (case({"sil": 1, "high_demand": True, "max_pfh": 1.142e-6}, lambda_du=1.2e-6), False, 1, "probability"),
        (case({"sil": 2, "high_demand": True}), False, 1, "architecture"),
        (case({"sil": 1, "high_demand": True}, down=[0]), False, 0, "probability"),
        (case({"sil": 5}, vote="1oo3", systematic_capability=4), False, 4, "probability"),
        (case({"sil": 1}, architecture="route-1h"), False, 0, "architecture"),
        (case({"sil": 2}, architecture="route-1h", lambda_dd=9e-7), True, 2, "architecture"),
        (case({"sil": 2}, architecture="route-1h", lambda_dd=8.99e-7), False, 1, "architecture"),
    ],
)
def test_all_three_parts_must_hold(given, meets, achieved, limited_by):
    verdict = verify(given).verdict
    assert (verdict.meets_target, verdict.achieved_sil, verdict.limited_by) == (meets, achieved, limited_by)


@pytest.mark.parametrize(
    ("sff", "type_a", "type_b"),
    [
        (0.59, [1, 2, 3], [0, 1, 2]),
        (0.6, [2, 3, 4], [1, 2, 3]),
        (0.9, [3, 4, 4], [2, 3, 4]),
        (0.99, [3, 4, 4], [3, 4, 4]),
    ],
)
def test_the_tables_of_route_1h(sff, type_a, type_b):
    for kind, row in (("A", type_a), ("B", type_b)):
        assert [sil_by_route_1h(tolerance, kind, sff) for tolerance in (0, 1, 2, 5)] == [*row, row[-1]]


def test_route_1h_never_guesses_a_type():
    with pytest.raises(ValidationError, match="needs the type"):
        case({"sil": 1}, architecture="route-1h", device_type=None)


def test_the_edge_of_a_band_belongs_to_the_worse_band_but_a_required_number_may_be_met_exactly():
    assert not Target(sil=2, max_pfd=0.01).is_met_by(0.1 * 0.1)
    assert Target(sil=1, max_pfd=0.01).is_met_by(0.1 * 0.1)


def test_a_warning_when_annex_b_falls_on_the_other_side_of_the_target():
    # Annex B gives 0.01097 and the time-dependent average 0.01089.
    def codes(max_pfd):
        return [warning.code for warning in verify(case({"sil": 1, "max_pfd": max_pfd}, lambda_du=2.5e-6)).warnings]

    assert (codes(0.0108), codes(0.0109), codes(0.011)) == ([], ["annex-b-disagrees"], [])


@pytest.mark.parametrize(("vote", "meets"), [("1oo2", False), ("1oo3", True)])
def test_a_channel_that_is_down_gives_no_fault_tolerance(vote, meets):
    """One such channel alone has a PFD of 4.4e-5, but SIL 3 needs a second that works."""
    channel = {"lambda_du": 1e-8, "systematic_capability": 3}
    group = {"vote": vote, "channels": [channel], "test_interval_h": 8760, "beta": 0.1, "channels_down": [0]}
    found = verify(VerificationCase(subsystems=[group], target={"sil": 3})).verdict
    assert [check.passed for check in found.checks] == [True, meets, True]
