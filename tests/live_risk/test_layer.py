import json
import math
import random
from pathlib import Path

import numpy as np
import pytest

from safetycalc.catalogue import calculation
from safetycalc.layer import LayerCase, live_pfd

CASES = json.loads(Path(__file__).with_name("layer.json").read_text())
WATCHED = {"claimed_pfd": 0.01, "test_interval_years": 1, "years_since_test": 0.5}


def live(**fields):
    return live_pfd(LayerCase(**WATCHED | fields))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_agrees_with_a_separate_implementation(case):
    result = calculation("layer").answer(case["input"])
    assert {name: result[name] for name in case["expect"]} == pytest.approx(case["expect"], rel=1e-9, abs=0)
    assert result["steps"][-1]["value"] == result["pfd"]


def test_a_failure_or_a_delay_never_helps_and_only_trust_goes_below_the_claim():
    draw = random.Random(16)
    for _ in range(200):
        record = {
            "claimed_pfd": 10 ** draw.uniform(-4, 0),
            "tests": draw.randint(6, 60),
            "demands": draw.randint(0, 30),
        }
        record |= {"failures": draw.randint(0, 5), "trusted": draw.random() < 0.5}
        found = live(**record)
        assert (0 if record["trusted"] else record["claimed_pfd"]) <= found.pfd <= 1
        assert live(**record | {"failures": record["failures"] + 1}).pfd >= found.pfd
        assert live(**record, years_since_test=draw.uniform(1, 500)).pfd >= found.pfd
        mean = record["claimed_pfd"] * (2 * record["tests"] + record["demands"])
        fewer = sum(math.exp(-mean) * mean**k / math.factorial(k) for k in range(record["failures"]))
        assert found.disagrees == (1 - fewer < 0.05)


def history(generator, rate, intervals, interval_years=1):
    """A device that fails unseen and is mended at each test: whether each test failed, and one demand before it."""
    fails_at = generator.exponential(1 / rate, intervals)
    return fails_at < interval_years, fails_at < generator.uniform(0, interval_years, intervals)


def test_a_refuted_claim_gives_way_to_the_share_of_demands_that_a_simulated_device_misses():
    generator = np.random.default_rng(16)
    tests, demands = history(generator, 0.02, 2_000_000)
    record = {
        "claimed_pfd": 0.001,
        "tests": len(tests),
        "demands": len(demands),
        "failures": int(tests.sum() + demands.sum()),
    }
    assert live(**record).pfd == pytest.approx(demands.mean(), rel=0.03)
    _, when_late = history(generator, 0.02, 2_000_000, interval_years=3)
    assert live(**record, years_since_test=3).pfd == pytest.approx(when_late.mean(), rel=0.03)


def test_few_simulated_devices_that_meet_their_claim_are_doubted_and_most_that_are_ten_times_worse():
    def doubted(rate):
        generator = np.random.default_rng(16)
        records = [history(generator, rate, 20)[0] for _ in range(500)]
        return np.mean(
            [live(tests=20, failures=int(r.sum()), last_two_failed=bool(r[-2:].all())).disagrees for r in records]
        )

    assert doubted(0.02) < 0.05
    assert doubted(0.2) > 0.65


@pytest.mark.parametrize(
    ("fields", "codes"),
    [
        ({}, []),
        ({"years_since_test": 1}, []),
        ({"years_since_test": 1.2}, ["overdue"]),
        ({"years_since_test": None}, ["last-test-unknown"]),
        ({"years_since_test": None, "test_interval_years": None}, ["unwatched"]),
        ({"tests": 2, "failures": 1}, ["disagrees"]),
        ({"claimed_pfd": 0.1, "tests": 2, "failures": 2}, ["every-trial-failed"]),
    ],
)
def test_what_is_not_known_or_not_well_is_a_warning(fields, codes):
    assert [warning.code for warning in live(**fields).warnings] == codes


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"tests": 3, "demands": 2, "failures": 6}, "failures"),
        ({"tests": 5, "failures": 1, "last_two_failed": True}, "last_two_failed"),
        ({"claimed_pfd": 0}, "claimed_pfd"),
        ({"claimed_pfd": 10}, "claimed_pfd"),
        ({"tests": 2.5}, "tests"),
        ({"failures": None}, "failures"),
        ({"trusted": "no"}, "trusted"),
        ({"test_interval_years": None}, "test_interval_years"),
    ],
)
def test_a_fault_is_named_by_its_field(fields, field):
    assert list(calculation("layer").answer(WATCHED | fields)["errors"]) == [field]
