"""The PFD that an IPL has today, from its claim and its record of tests and demands."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from safetycalc.base import Caution, FieldError, Input, NonNegative, NullIsAbsent, Positive, Result, Step, Term
from safetycalc.reliability import DISAGREES_BELOW, poisson_tail

__all__ = ["LayerCase", "LayerResult", "live_pfd"]

METHOD = "layer/1"

Count = Annotated[int, Field(strict=True, ge=0, le=10**9)]
Flag = Annotated[bool, Field(strict=True), NullIsAbsent]


class LayerCase(Input):
    """An IPL's claim and record. `failures` are among the `tests` and `demands`, each counted as it was found.

    `trusted` stands for an engineer's decision that a good record may take the PFD below the claim.
    """

    claimed_pfd: Annotated[float, Field(strict=True, gt=0, le=1)]
    tests: Count = 0
    demands: Count = 0
    failures: Count = 0
    trusted: Flag = False
    last_two_failed: Flag = False
    test_interval_years: Positive | None = None
    years_since_test: NonNegative | None = None

    @property
    def trials(self) -> int:
        return self.tests + self.demands

    @model_validator(mode="after")
    def _is_a_possible_record(self) -> Self:
        if self.failures > self.trials:
            why = f"There are only {self.trials} tests and demands. A failure found in another way is a failed demand."
            raise FieldError("failures", why)
        if self.last_two_failed and self.failures < 2:
            raise FieldError("last_two_failed", f"That takes two failures, and the record has {self.failures}.")
        if self.years_since_test is not None and self.test_interval_years is None:
            raise FieldError("test_interval_years", "The time since the last test needs an interval to be held to.")
        return self


@dataclass(frozen=True, kw_only=True)
class LayerResult(Result):
    """`pfd` is `estimate` × `lateness`, up to 1. `lateness` is null where it is not known whether a test is overdue."""

    pfd: float
    estimate: float
    lateness: float | None
    posterior: float
    disagrees: bool
    chance_of_record: float
    record: str


def live_pfd(case: LayerCase, *, explain: bool = True) -> LayerResult:
    """An IPL's PFD from its claim, k failures in n tests and d demands, and how late its next test is.

    A test ends an interval, where a hidden failure is twice as likely as on average, so chances = 2n + d and
    posterior = (1 + k) / (1 / claimed + chances). The claim stands until the record disagrees with it.

    >>> stuck = live_pfd(LayerCase(claimed_pfd=0.01, tests=5, demands=1, failures=3))
    >>> stuck.record, stuck.disagrees, round(stuck.pfd, 3)
    ('3 of 6 failed', True, 0.273)
    """
    chances = 2 * case.tests + case.demands
    posterior = min(1.0, (1 + case.failures) / (1 / case.claimed_pfd + chances))
    chance = poisson_tail(case.failures, case.claimed_pfd * chances)
    disagrees = chance < DISAGREES_BELOW or case.last_two_failed
    estimate, rule = _estimate(case, chances, posterior, disagrees)
    lateness = None
    if case.years_since_test is not None and case.test_interval_years:
        lateness = max(1.0, case.years_since_test / case.test_interval_years)
    result = LayerResult(
        pfd=min(1.0, estimate * (lateness or 1)),
        estimate=estimate,
        lateness=lateness,
        posterior=posterior,
        disagrees=disagrees,
        chance_of_record=chance,
        record=f"{case.failures} of {case.trials} failed",
        steps=(),
        method=METHOD,
    )
    steps = tuple(_steps(case, chances, rule, result)) if explain else ()
    return replace(result, steps=steps, warnings=tuple(_cautions(case, result)))


def _estimate(case: LayerCase, chances: int, posterior: float, disagrees: bool) -> tuple[float, str]:
    claimed = case.claimed_pfd
    if disagrees and case.failures > 1:
        return max(claimed, case.failures / chances), "max(claimed, k / chances), as the record refutes the claim"
    if disagrees:
        return max(claimed, posterior), "max(claimed, posterior), as the record disagrees but has only one failure"
    if case.trusted:
        return min(claimed, posterior), "min(claimed, posterior), as the record agrees and an engineer trusts it"
    return claimed, "claimed, as the record agrees with it"


def _steps(case: LayerCase, chances: int, rule: str, result: LayerResult) -> Iterator[Step]:
    yield Step(
        "Chances to fail", "2n + d", chances, "", (Term("n", case.tests, "tests"), Term("d", case.demands, "demands"))
    )
    terms = (Term("claimed", case.claimed_pfd), Term("k", case.failures, "", result.record), Term("chances", chances))
    yield Step("Posterior PFD", "min(1, (1 + k) / (1 / claimed + chances))", result.posterior, "", terms)
    formula = "Poisson P(k or more failures), at a mean of claimed × chances"
    yield Step("Chance of such a record", formula, result.chance_of_record, "", terms)
    signs = (Term("chance", result.chance_of_record), Term("last two failed", "yes" if case.last_two_failed else "no"))
    formula = f"it disagrees if the chance is under {DISAGREES_BELOW}, or the last two trials failed"
    yield Step("Record against claim", formula, "disagrees" if result.disagrees else "agrees", "", signs)
    yield Step("Estimate", rule, result.estimate, "", (*terms, Term("posterior", result.posterior)))
    estimate = Term("estimate", result.estimate)
    if result.lateness is None:
        yield Step(
            "Live PFD", "the estimate, as it is not known whether a test is overdue", result.pfd, "", (estimate,)
        )
        return
    times = (
        Term("since the last test", case.years_since_test, "years"),
        Term("interval", case.test_interval_years, "years"),
    )
    yield Step("Lateness", "max(1, since the last test / interval)", result.lateness, "", times)
    yield Step("Live PFD", "min(1, estimate × lateness)", result.pfd, "", (estimate, Term("lateness", result.lateness)))


def _cautions(case: LayerCase, result: LayerResult) -> Iterator[Caution]:
    if result.disagrees:
        why = f"The chance of so many is {result.chance_of_record:.2g}, under {DISAGREES_BELOW}."
        why = "The last two trials both failed." if case.last_two_failed else why
        yield Caution("disagrees", f"{result.record}, against a claimed PFD of {case.claimed_pfd:.3g}. {why}")
    elif case.failures >= 2 and case.failures == case.trials:
        yield Caution("every-trial-failed", f"{result.record}, so the last two did. Set last_two_failed to count that.")
    if case.test_interval_years is None:
        yield Caution("unwatched", "It has no test interval, so nothing shows whether it still works.")
    elif result.lateness is None:
        yield Caution("last-test-unknown", "The time since its last test is not given, so it may be overdue.")
    elif result.lateness > 1:
        yield Caution("overdue", f"Its last test was {result.lateness:.3g} intervals ago.")
