"""`safetycalc.sif` against figures that it did not make."""

import csv
import json
import math
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
import pytest

from apps.examples.validation import ANNEX_B
from safetycalc.catalogue import calculation
from safetycalc.sif import Channel, FunctionCase, Subsystem, assess_function
from safetycalc.sif.annex_b import annex_b_pfd
from safetycalc.sif.inputs import VOTES, FailureModel
from safetycalc.sif.kernel import Rates, subsystem_figures
from safetycalc.sif.saw_tooth import saw_tooth

HERE = Path(__file__).parent
SEPARATE_MODEL = json.loads((HERE / "separate-model.json").read_text())
VALVE = {"vote": "1oo1", "channels": [{"lambda_du": 2.5e-6}], "test_interval_h": 8760}


def assess(**fields):
    return assess_function(FunctionCase(subsystems=[VALVE | fields]))


def close(value, rel):
    return pytest.approx(value, rel=rel, abs=0)


def test_all_585_values_of_iec_61508_6_annex_b():
    rows = list(csv.DictReader(ANNEX_B.read_text().splitlines()))
    assert len(rows) == 585
    for row in rows:
        channel = {name: float(row[name]) for name in ("lambda_du", "lambda_dd")}
        numbers = {name: float(row[name]) for name in ("test_interval_h", "beta", "beta_d")}
        found = annex_b_pfd(Subsystem(vote=row["vote"], channels=[channel], **numbers))
        assert math.isclose(found, float(row["pfd_avg"]), rel_tol=0.05), row


@pytest.mark.parametrize("case", SEPARATE_MODEL, ids=lambda case: case["name"])
def test_agrees_with_a_separate_implementation(case):
    result = calculation("sif").answer(case["input"])
    for name, expected in case["expect"].items():
        assert result[name] == (expected and close(expected, 1e-7)), name


@pytest.mark.parametrize("failures", [1e-3, 0.49, 0.99, 1.01, 7, 300, 1e6])
def test_closed_forms_hold_at_any_number_of_failures_an_interval(failures):
    def mean_survival(x):
        return -math.expm1(-x) / x

    fields = {"channels": [{"lambda_du": failures / 8760}], "mttr_h": 0, "beta": 0}
    assert assess(**fields).pfd_avg == close(1 - mean_survival(failures), 1e-8)
    pair = 1 - 2 * mean_survival(failures) + mean_survival(2 * failures)
    assert assess(**fields, vote="1oo2").pfd_avg == close(pair, 1e-7)


def test_a_tiny_probability_keeps_its_digits():
    result = assess(vote="1oo6", channels=[{"lambda_du": 1e-9}], test_interval_h=1000, beta=0, mttr_h=0)
    assert result.pfd_avg == close(1e-36 / 7, 1e-5)


@pytest.mark.parametrize("vote", VOTES)
def test_an_array_of_designs_gives_what_each_gives_alone(vote):
    catalogue = [Channel(lambda_du=du, lambda_dd=du / 3, lambda_su=2 * du) for du in (1e-7, 2e-6, 9e-6)]
    model = {"beta": 0.1, "beta_d": 0.05, "common_cause": "pds-2006", "proof_test_coverage": 0.9, "mission_h": 87600}
    picks = list(combinations_with_replacement(range(3), VOTES[vote].channels))
    # Repeated, so that the array is worked in several passes.
    figures = subsystem_figures(VOTES[vote], Rates.of(catalogue).take([picks] * 150), 8760, FailureModel(**model))
    for index in (0, len(picks) // 2, -1):
        alone = assess(vote=vote, channels=[catalogue[i] for i in picks[index]], **model)
        together = [figure[-1, index] for figure in figures[:3]]
        assert together == close([alone.pfd_avg, alone.pfh, alone.spurious_trips_per_year], 1e-9)


def test_channels_that_are_down_leave_the_rest_to_vote():
    assert assess(vote="2oo3", beta=0.1, channels_down=[1]).pfd_avg == close(assess(vote="2oo2", beta=0).pfd_avg, 1e-12)
    mixed = [{"lambda_du": 1e-7}, {"lambda_du": 2.5e-6}]
    assert assess(vote="1oo2", beta=0.1, channels=mixed, channels_down=[0]).pfd_avg == close(assess().pfd_avg, 1e-12)
    defeated = assess(vote="2oo3", beta=0.1, channels_down=[0, 2])
    assert (defeated.pfd_avg, defeated.pfd_avg_iec, defeated.warnings[0].code) == (1, None, "defeated")


@pytest.mark.parametrize("partial_h", [2190, 24])
def test_the_saw_tooth_peaks_just_before_the_last_proof_test(partial_h):
    tests = {"proof_test_coverage": 0.9, "mission_h": 87600, "partial_test_coverage": 0.5}
    hours, pfd = saw_tooth(FunctionCase(subsystems=[VALVE | tests | {"partial_test_interval_h": partial_h}]))
    assert len(hours) <= 800
    assert np.all(np.diff(hours) > 0)
    assert pfd.max() == close(1 - math.exp(-2.5e-6 * (0.5 * partial_h + 0.4 * 8760 + 0.1 * 87600 + 8)), 1e-5)


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"vote": "3oo2"}, "vote"),
        ({"vote": "1oo7"}, "vote"),
        ({"vote": "2oo2"}, "beta"),
        ({"vote": "1oo2", "beta": 10}, "beta"),
        ({"vote": "1oo2", "beta": 0.1, "channels": [{"lambda_du": 1e-6, "lambda_dd": 1e-6}]}, "beta_d"),
        ({"vote": "2oo3", "beta": 0.1, "channels": [{"lambda_du": 1e-6}] * 2}, "channels"),
        ({"channels": []}, "channels"),
        ({"channels": [{}]}, "channels.0.lambda_du"),
        ({"channels": [{"lambda_du": -1e-6}]}, "channels.0.lambda_du"),
        ({"channels": [{"lambda_du": math.nan}]}, "channels.0.lambda_du"),
        ({"channels_down": [1]}, "channels_down"),
        ({"test_interval_h": 0}, "test_interval_h"),
        ({"proof_test_coverage": 0.9}, "mission_h"),
        ({"proof_test_coverage": 0.9, "mission_h": 1e12}, "test_interval_h"),
        ({"partial_test_coverage": 0.6}, "partial_test_interval_h"),
        ({"partial_test_coverage": 0.6, "partial_test_interval_h": 1e-3}, "partial_test_interval_h"),
        (
            {
                "partial_test_coverage": 0.8,
                "partial_test_interval_h": 730,
                "proof_test_coverage": 0.7,
                "mission_h": 1e5,
            },
            "partial_test_coverage",
        ),
    ],
)
def test_bad_input_names_its_field(fields, named):
    assert list(calculation("sif").answer({"subsystems": [VALVE | fields]})["errors"]) == [f"subsystems.0.{named}"]


@pytest.mark.parametrize(("rate", "unit"), [(250, "in FIT"), (0.02, "per year"), (0.93, "per million hours")])
def test_an_implausible_rate_names_its_likely_unit(rate, unit):
    (warning,) = assess(channels=[{"lambda_du": rate}]).warnings
    assert warning.code == "implausible-rate"
    assert f"likely {unit}" in warning.message
