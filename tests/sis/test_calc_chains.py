"""Channels of several devices, and votes over groups."""

import json
import math
import random
import re

import numpy as np
import pytest

from apps.examples.validation import CHAINS_AND_GROUPS
from safetycalc.base import to_json
from safetycalc.catalogue import calculation
from safetycalc.sif import Channel, FunctionCase, Subsystem, assess_function
from safetycalc.sif.inputs import VOTES
from safetycalc.sif.intervals import longest_interval
from safetycalc.sif.saw_tooth import saw_tooth
from safetycalc.sif.verdict import DesignCase, verify

FIGURES = ("pfd_avg", "pfh", "spurious_trips_per_year")
DEVICE = {"lambda_du": 1e-6}
VALVE = DEVICE | {"proof_test_coverage": 0.7, "partial_test_coverage": 0.5}


def vote(text, *channels, **model):
    return {"vote": text, "channels": list(channels or [DEVICE]), "test_interval_h": 8760, "beta": 0.05} | model


def chain(*parts):
    return {"parts": list(parts)}


def over(text, *groups, **model):
    return {"vote": text, "groups": list(groups), "beta": 0.02, "mission_h": 87_600} | model


def answer(*subsystems):
    return calculation("sif").answer({"subsystems": list(subsystems)})


def figures(subsystem):
    result = answer(subsystem)
    return [result[name] for name in FIGURES]


def warnings(subsystem):
    return {each["code"]: each["message"] for each in answer(subsystem)["warnings"]}


def last_number(message):
    return float(re.findall(r"\d[\d.e-]*\d", message)[-1])


def close(value, rel=1e-6):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize("case", json.loads(CHAINS_AND_GROUPS.read_text()), ids=lambda case: case["name"])
def test_agrees_with_a_separate_implementation(case):
    result = calculation("sif").answer(case["input"])
    assert {name: result[name] for name in case["expect"]} == close(case["expect"], 1e-5)


@pytest.mark.parametrize("text", VOTES)
def test_a_device_split_into_parts_or_put_in_a_group_of_its_own_keeps_its_figures(text):
    draw = random.Random(text)
    devices = [{name: 10 ** draw.uniform(-7, -4.5) for name in Channel.model_fields} for _ in range(int(text[-1]))]
    model = {"beta_d": 0.02, "common_cause": draw.choice(["beta", "pds-2006"]), "mrt_h": 30, "proof_test_coverage": 0.8}
    model |= {"partial_test_coverage": 0.4, "partial_test_interval_h": draw.choice([730, 1000])}
    thirds = [chain(*[{name: rate / 3 for name, rate in device.items()}] * 3) for device in devices]
    expected = close(figures(vote(text, *devices, mission_h=87_600, **model)))
    assert figures(vote(text, *thirds, mission_h=87_600, **model)) == expected
    assert figures(over("1oo1", vote(text, *thirds, **model))) == expected


@pytest.mark.parametrize("text", ["1oo2", "2oo3", "3oo3", "4oo6"])
def test_groups_of_one_channel_with_no_common_cause_are_channels(text):
    devices = [{"lambda_du": n * 1e-6, "lambda_su": n * 2e-6} for n in range(1, int(text[-1]) + 1)]
    assert figures(over(text, *(vote("1oo1", each) for each in devices), beta=0)) == close(
        figures(vote(text, *devices, beta=0))
    )


def test_six_groups_of_six_channels_keep_their_digits():
    """All 36 must fail, so PFD(t) is (λt)^36 to first order."""
    group = vote("1oo6", {"lambda_du": 1e-10}, beta=0, mttr_h=0)
    assert figures(over("1oo6", *[group] * 6, beta=0))[0] == close((1e-10 * 8760) ** 36 / 37, 1e-3)


@pytest.mark.parametrize("failures", [0.5, 7, 1e4])
def test_a_chain_holds_at_any_number_of_failures_an_interval(failures):
    half = {"lambda_du": failures / 2 / 8760}
    assert figures(vote("1oo1", chain(half, half), mttr_h=0))[0] == close(1 + math.expm1(-failures) / failures)


def test_annex_b_takes_a_chain_as_one_device_and_has_nothing_for_groups():
    assert answer(vote("1oo1", chain(DEVICE, DEVICE)))["pfd_avg_iec"] == close(2e-6 * (8760 / 2 + 8))
    imperfect = vote("1oo1", chain(DEVICE, DEVICE | {"proof_test_coverage": 0.9}), mission_h=87_600)
    assert answer(imperfect)["pfd_avg_iec"] is None
    assert answer(over("1oo1", vote("1oo1")))["pfd_avg_iec"] is None


def test_with_channels_down_the_rest_vote_alone():
    pair = chain(DEVICE, DEVICE)
    assert figures(vote("2oo3", pair, channels_down=[1]))[:2] == close(figures(vote("2oo2", pair))[:2])
    lost, left = vote("1oo2", channels_down=[0, 1]), vote("2oo3")
    assert figures(over("1oo2", lost, left, beta=0))[0] == close(figures(left)[0])
    assert warnings(over("1oo2", lost, left)).keys() & {"defeated", "group-defeated"} == {"group-defeated"}
    for defeated in (over("2oo2", lost, left), over("2oo3", lost, lost, lost), vote("2oo2", pair, channels_down=[0])):
        assert figures(defeated)[0] == close(1, 1e-12)
        assert "defeated" in warnings(defeated)


@pytest.mark.parametrize(
    ("subsystem", "path"),
    [
        (vote("1oo2", chain()), "channels.0.parts"),
        (vote("1oo2", chain(*[DEVICE] * 21)), "channels.0.parts"),
        (vote("1oo2", DEVICE, chain(DEVICE, {})), "channels.1.parts.1.lambda_du"),
        (vote("1oo2", {}, chain(DEVICE)), "channels.0.lambda_du"),
        (vote("1oo2", chain(DEVICE) | DEVICE), "channels.0.lambda_du"),
        (vote("1oo2", chain(DEVICE, chain(DEVICE) | DEVICE)), "channels.0.parts.1.parts"),
        (vote("1oo2", chain(DEVICE | {"lambda_dd": 1e-6})), "beta_d"),
        (vote("1oo2", chain(VALVE), partial_test_interval_h=730), "mission_h"),
        (vote("1oo2", chain(VALVE), mission_h=87_600), "partial_test_interval_h"),
        (vote("1oo2", chain(VALVE), mission_h=87_600, partial_test_interval_h=1), "partial_test_interval_h"),
        (
            vote("1oo1", chain(VALVE | {"partial_test_coverage": 0.8}), mission_h=87_600, partial_test_interval_h=730),
            "channels.0.parts.0.partial_test_coverage",
        ),
        (
            vote("1oo1", chain(DEVICE | {"proof_test_coverage": 0.5}), mission_h=87_600)
            | {"partial_test_coverage": 0.6, "partial_test_interval_h": 730},
            "channels.0.parts.0.proof_test_coverage",
        ),
        (over("1oo2", vote("1oo1")), "groups"),
        (over("1oo2", vote("1oo1"), vote("1oo1"), beta=None), "beta"),
        (over("1oo1", vote("1oo1"), mission_h=None), "mission_h"),
        (over("1oo1", vote("1oo1", mission_h=87_600)), "groups.0.mission_h"),
        (over("1oo1", vote("1oo2", beta=None)), "groups.0.beta"),
        (over("1oo1", vote("1oo1") | {"groups": []}), "groups.0.groups"),
        (over("1oo1", vote("1oo1", test_interval_h=1)), "groups.0.test_interval_h"),
        (over("1oo3", *(vote("1oo1", test_interval_h=hours) for hours in (5, 6, 7))), "groups"),
        (over("1oo1", vote("1oo1"), channels=[DEVICE]), "channels"),
    ],
)
def test_a_fault_is_named_by_its_path(subsystem, path):
    assert list(answer(subsystem)["errors"]) == [f"subsystems.0.{path}"]


def test_every_shape_is_read_back_as_it_was_written():
    stroked = vote("1oo2", DEVICE, chain(DEVICE, VALVE), partial_test_interval_h=730)
    case = FunctionCase(subsystems=[Subsystem(**vote("1oo1")), stroked | {"mission_h": 1e5}, over("1oo1", stroked)])
    assert (
        FunctionCase.model_validate_json(json.dumps(to_json(case))) == case == FunctionCase(subsystems=case.subsystems)
    )


def test_the_steps_show_each_group_and_how_each_part_is_tested():
    stroked = vote("1oo2", chain(DEVICE, VALVE), partial_test_interval_h=730)
    steps = {step["label"]: step for step in answer(over("1oo2", stroked, vote("2oo3")))["steps"]}
    inner = steps["Subsystem 1, group 1 (1oo2): PFD"]
    assert inner["value"] == close(figures(stroked | {"mission_h": 87_600})[0])
    terms = {term["name"]: term for term in inner["terms"]}
    assert terms["λDU"]["value"] == close(2e-6)
    assert terms["hidden(t) of part 1"]["source"] == "(t mod T) + MRT"
    assert terms["hidden(t) of part 2"]["source"] == "0.5·(t mod T_partial) + 0.2·(t mod T) + 0.3·t + MRT"
    assert steps["Subsystem 1 (1oo2): PFD"]["terms"][0]["value"] == inner["value"]


def test_a_part_in_the_wrong_unit_is_doubted_wherever_it_is():
    assert "group 1" in warnings(over("1oo1", vote("1oo1", chain(DEVICE, {"lambda_du": 250}))))["implausible-rate"]


@pytest.mark.parametrize("shape", [lambda rate: {"lambda_du": rate}, lambda rate: chain({"lambda_du": rate})])
def test_very_unlike_channels_get_the_pfd_that_the_worst_pair_would_give(shape):
    """The two poor channels fail together at β·λ whatever the third does, and on their own at ((1 − β)·λT)² / 3."""
    message = warnings(vote("2oo3", *map(shape, (1e-6, 1e-6, 1e-10)), mttr_h=0))["unlike-channels"]
    assert last_number(message) == close(0.05 * 8.76e-3 / 2 + (0.95 * 8.76e-3) ** 2 / 3, 0.005)
    assert "unlike-channels" in warnings(vote("1oo2", shape(1e-6), shape(1e-5)))
    assert "unlike-channels" in warnings(over("1oo2", vote("1oo1", shape(1e-6)), vote("1oo1", shape(1e-7))))
    assert not warnings(vote("2oo3", *map(shape, (1e-6, 1e-6, 1.1e-7))))
    assert not warnings(vote("2oo2", shape(1e-6), shape(1e-8)))


def test_redundant_groups_that_age_together_get_their_pfh_moment_by_moment():
    """Two 1oo2 groups are four channels, lost at 4λ·(λt)³. Its average is λ⁴T³; the product of averages gives 2/3."""
    pair = vote("1oo2", {"lambda_du": 1e-7}, beta=0, mttr_h=0)
    nested = over("1oo2", pair, pair, beta=0)
    moment_by_moment = float(re.search(r"it is (\S+) per hour", warnings(nested)["pfh-understated"])[1])
    assert (moment_by_moment, figures(nested)[1]) == close((1e-28 * 8760**3, 2 / 3 * 1e-28 * 8760**3), 0.005)
    assert not warnings(over("1oo2", vote("1oo2"), vote("1oo2")))


def design(subsystem, **fields):
    return DesignCase(subsystems=[subsystem], target={"sil": 3}, **fields)


@pytest.mark.parametrize(
    ("subsystem", "tolerance"),
    [
        (over("1oo2", vote("2oo3"), vote("1oo2")), 3),
        (over("2oo2", vote("2oo3"), vote("1oo1")), 0),
        (over("2oo3", vote("1oo3"), vote("1oo1"), vote("2oo3")), 2),
        (over("1oo2", vote("2oo3", channels_down=[0]), vote("1oo1")), 1),
    ],
)
def test_fault_tolerance_is_one_less_than_the_fewest_channels_that_defeat_it(subsystem, tolerance):
    assert f"fault tolerance {tolerance} " in verify(design(subsystem)).verdict.checks[1].reason


def test_the_weakest_part_sets_architecture_and_capability():
    good = {"lambda_du": 1e-8, "lambda_su": 1e-5, "device_type": "A", "systematic_capability": 3}
    weak = {"name": "Barrier", "lambda_du": 1e-7, "device_type": "B", "systematic_capability": 2}
    _, architecture, capability = verify(
        design(vote("1oo2", chain(good, weak)), architecture="route-1h")
    ).verdict.checks
    assert (architecture.sil, capability.sil, capability.reason) == (1, 2, "The lowest is SC 2: Barrier.")
    with pytest.raises(ValueError, match="Route 1H needs the type"):
        design(over("1oo1", vote("1oo1", chain(good, DEVICE))), architecture="route-1h")


def test_the_longest_interval_holds_for_every_group():
    def tested_every(hours):
        return over("1oo2", *[vote("1oo1", chain(DEVICE, DEVICE), test_interval_h=hours)] * 2)

    hours = longest_interval(design(tested_every(8760))).hours
    assert figures(tested_every(hours))[0] < 1e-3 <= figures(tested_every(hours + 1))[0]


def test_the_saw_tooth_of_groups_averages_to_their_pfd():
    case = FunctionCase(subsystems=[over("1oo2", vote("2oo3"), vote("1oo2", chain(DEVICE), test_interval_h=13_000))])
    hours, pfd = saw_tooth(case)
    assert np.trapezoid(pfd, hours) / 87_600 == close(assess_function(case).pfd_avg, 0.01)
