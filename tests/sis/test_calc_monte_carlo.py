"""A simulation of failures, tests and demands that shares no formula with the code it checks.

Each trial draws one demand at a random moment, and the times at which each source of failure struck before it.
A failure is still there if no test able to find it came in between.
"""

import re

import numpy as np
import pytest

from safetycalc.sif import FunctionCase, assess_function

TRIALS = 400_000


def struck_since(random, rate, since, now):
    """Whether a Poisson source struck in the window: looking back from now, its last strike is exponential."""
    return random.exponential(1 / rate, TRIALS) < now - since if rate else np.zeros(TRIALS, bool)


def is_down(random, du, dd, now, design):
    proof, partial = design.get("proof_test_coverage", 1), design.get("partial_test_coverage", 0)
    last_proof, last_partial = (
        np.floor(now / interval) * interval
        for interval in (design["test_interval_h"], design.get("partial_test_interval_h", 1))
    )
    return (
        struck_since(random, du * partial, last_partial, now)
        | struck_since(random, du * (proof - partial), last_proof, now)
        | struck_since(random, du * (1 - proof), 0, now)
        | struck_since(random, dd, now - design["mttr_h"], now)
    )


def simulate(design, seed):
    """For each trial, whether the demand was missed, and the rate at which the vote would then have been lost."""
    random = np.random.default_rng(seed)
    needed, count = map(int, design["vote"].split("oo"))
    du, dd = (np.array([channel.get(name, 0) for channel in design["channels"]]) for name in ("lambda_du", "lambda_dd"))
    beta, beta_d = (design["beta"], design["beta_d"]) if needed < count else (0, 0)
    now = random.uniform(0, design.get("mission_h", design["test_interval_h"]), TRIALS)
    shared_du, shared_dd = beta * du.prod() ** (1 / count), beta_d * dd.prod() ** (1 / count)
    down = np.array(
        [is_down(random, u * (1 - beta), d * (1 - beta_d), now, design) for u, d in zip(du, dd, strict=True)]
    )
    missed = is_down(random, shared_du, shared_dd, now, design) | (count - down.sum(axis=0) < needed)
    decisive = down.sum(axis=0) - down == count - needed
    return missed, shared_du + (1 - beta) * du @ decisive


def assert_agrees(calculated, trials):
    error = trials.std() / TRIALS**0.5
    assert error < 0.01 * calculated, "the simulation is too coarse to show a fault"
    assert abs(trials.mean() - calculated) < 4 * error


def channels(*rates):
    return [{"lambda_du": du, "lambda_dd": 20 * du} for du in rates]


IMPERFECT = {"proof_test_coverage": 0.8, "mission_h": 40_000}
PARTIAL = {"partial_test_coverage": 0.6, "partial_test_interval_h": 1000}


@pytest.mark.parametrize(
    "fields",
    [
        {"vote": "1oo1", "channels": channels(2e-4)},
        {"vote": "2oo2", "channels": channels(1e-5, 3e-5)} | PARTIAL,
        {"vote": "1oo2", "channels": channels(2e-5, 6e-5)} | IMPERFECT,
        {"vote": "2oo3", "channels": channels(1e-5, 3e-5, 5e-5)} | IMPERFECT | PARTIAL,
        {"vote": "3oo6", "channels": channels(2e-5, 4e-5, 4e-5, 6e-5, 8e-5, 1e-4)},
    ],
    ids=lambda fields: fields["vote"],
)
def test_pfd_and_pfh_lie_within_the_error_of_a_simulation(fields):
    design = {"test_interval_h": 8760, "mttr_h": 24, "mrt_h": 0, "beta": 0.1, "beta_d": 0.05} | fields
    result = assess_function(FunctionCase(subsystems=[design]))
    missed, losing = simulate(design, seed=61508)
    assert_agrees(result.pfd_avg, missed)
    if design["vote"][0] != design["vote"][-1]:
        assert_agrees(result.pfh, losing)


def chain_is_down(random, parts, share, share_d, now, design):
    """A part is tested as the design is, unless it says otherwise."""
    states = [is_down(random, share * p["lambda_du"], share_d * p["lambda_dd"], now, design | p) for p in parts]
    return np.any(states, axis=0)


def simulate_chains(random, design, now):
    """As `simulate`. Each chain is a multiple of the first, so that common cause can strike part by part."""
    needed, count = map(int, design["vote"].split("oo"))
    chains = [channel["parts"] for channel in design["channels"]]
    du = np.array([sum(part["lambda_du"] for part in parts) for parts in chains])
    beta, beta_d = (design["beta"], design["beta_d"]) if needed < count else (0, 0)
    typical = du.prod() ** (1 / count) / du[0]
    down = np.array([chain_is_down(random, parts, 1 - beta, 1 - beta_d, now, design) for parts in chains])
    together = chain_is_down(random, chains[0], beta * typical, beta_d * typical, now, design)
    decisive = down.sum(axis=0) - down == count - needed
    return together | (count - down.sum(axis=0) < needed), beta * typical * du[0] + (1 - beta) * du @ decisive


def chains(*scales):
    """A solenoid that tests find whole, and a valve that they partly miss and that alone is stroked."""
    valve = {"proof_test_coverage": 0.7, "partial_test_coverage": 0.5}
    pairs = (channels(scale * 1e-5, scale * 2e-5) for scale in scales)
    return [{"parts": [solenoid, body | valve]} for solenoid, body in pairs]


MODEL = {
    "test_interval_h": 8760,
    "partial_test_interval_h": 1000,
    "mttr_h": 24,
    "mrt_h": 0,
    "beta": 0.1,
    "beta_d": 0.05,
}


@pytest.mark.parametrize(("vote", "scales"), [("1oo2", (1, 2)), ("2oo3", (0.5, 1, 2))])
def test_chains_lie_within_the_error_of_a_simulation(vote, scales):
    design = MODEL | {"vote": vote, "channels": chains(*scales), "mission_h": 40_000}
    result = assess_function(FunctionCase(subsystems=[design]))
    random = np.random.default_rng(61511)
    missed, losing = simulate_chains(random, design, random.uniform(0, 40_000, TRIALS))
    assert_agrees(result.pfd_avg, missed)
    assert_agrees(result.pfh, losing)


@pytest.mark.parametrize(
    ("vote", "intervals", "beta"), [("1oo2", (8760, 8760), 0.08), ("2oo3", (4380, 8760, 13_000), 0)]
)
def test_groups_lie_within_the_error_of_a_simulation(vote, intervals, beta):
    """Common cause between groups is a real source of failures only where they are tested alike."""
    votes = [{"vote": "2oo3", "channels": chains(2, 2, 2)}, {"vote": "1oo2", "channels": chains(1, 4)}] * 2
    groups = [MODEL | own | {"test_interval_h": hours} for own, hours in zip(votes, intervals, strict=False)]
    outer = {"vote": vote, "groups": groups, "beta": beta, "mission_h": 40_000}
    random = np.random.default_rng(61511)
    now = random.uniform(0, 40_000, TRIALS)
    working = sum(~simulate_chains(random, group, now)[0] for group in groups)
    together = chain_is_down(random, chains(2)[0]["parts"], beta, 0, now, groups[0])
    assert_agrees(assess_function(FunctionCase(subsystems=[outer])).pfd_avg, together | (working < int(vote[0])))


def simulate_pfh_of_groups(groups, needed, beta):
    """The result, and for each trial the rate at which a group that the vote then depended on would have been lost."""
    outer = {"vote": f"{needed}oo{len(groups)}", "groups": groups, "beta": beta, "mission_h": 40_000}
    random = np.random.default_rng(61511)
    now = random.uniform(0, 40_000, TRIALS)
    down, losing = np.array([simulate_chains(random, group, now) for group in groups]).swapaxes(0, 1)
    decisive = down.sum(axis=0) - down == len(groups) - needed
    shared = beta * sum(part["lambda_du"] for part in chains(2)[0]["parts"])
    return assess_function(FunctionCase(subsystems=[outer])), shared + (losing * decisive).sum(axis=0)


def test_the_pfh_of_groups_with_no_redundancy_lies_within_the_error_of_a_simulation():
    single = MODEL | {"vote": "1oo1", "channels": chains(2)}
    groups = [single | {"test_interval_h": hours} for hours in (4380, 8760, 13_000)]
    result, losing = simulate_pfh_of_groups(groups, needed=2, beta=0.08)
    assert_agrees(result.pfh, losing)


def test_the_pfh_of_redundant_groups_is_short_of_a_simulation_and_the_warning_gives_the_right_one():
    """Such groups wear out together between tests, which a product of their averages cannot show."""
    groups = [MODEL | {"vote": "2oo3", "channels": chains(2, 2, 2)}, MODEL | {"vote": "1oo2", "channels": chains(1, 4)}]
    result, losing = simulate_pfh_of_groups(groups, needed=1, beta=0.01)
    warning = next(each.message for each in result.warnings if each.code == "pfh-understated")
    assert_agrees(float(re.search(r"it is (\S+) per hour", warning)[1]), losing)
    assert result.pfh < 0.95 * losing.mean()
