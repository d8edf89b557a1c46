"""Keys and fingerprints of findings. Stored acceptances hold them, so what goes into one must never change."""

import hashlib
import math
from collections.abc import Iterable

from safetycalc.lopa.data import Cause, Scenario

_HEAD = 12


def digest(*facts: object) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:24]


def fingerprint(of_credit: str, *figures: object) -> str:
    """The head of the digest of the doubtful credit and its bands, and then a digest of the figures around it."""
    return f"{of_credit[:_HEAD]}v{digest(*figures)}"[:24]


def same_credit(one: str, other: str) -> bool:
    """Whether two fingerprints differ at most in the figures around the doubtful credit."""
    return one[:_HEAD] == other[:_HEAD]


def still_fits(accepted: str, present: str) -> bool:
    """Version 0.1 stored the digest of the credit alone, so that is all that can be compared with one of its.

    >>> present = fingerprint(digest("credit"), 0.1)
    >>> still_fits(digest("credit"), present), still_fits(fingerprint(digest("credit"), 0.3), present)
    (True, False)
    """
    return accepted == present or ("v" not in accepted and same_credit(accepted, present))


def carried(accepted: str, then: str, now: str) -> str:
    """An accepted fingerprint that fits `now` as far as it fitted `then`, for a finding whose ids alone differ."""
    if accepted == then:
        return now
    return now[:_HEAD] + accepted[_HEAD:] if same_credit(accepted, then) else accepted


def figures_of(scenarios: Iterable[Scenario]) -> str:
    """A digest of every figure that goes into these scenarios' results, whatever their rows' names, ids and order."""
    return digest(sorted(repr(_figures(scenario)) for scenario in scenarios))


def _figures(scenario: Scenario) -> object:
    causes = (
        (
            _frequency(cause),
            sorted(repr((each.pfd, each.state)) for each in cause.layers),
            sorted(repr((each.value, each.receptor)) for each in scenario.modifiers if each.cause in (None, cause.id)),
        )
        for cause in scenario.causes
    )
    return [(each.name, each.tolerable_per_year) for each in scenario.receptors], sorted(map(repr, causes))


def _frequency(cause: Cause) -> object:
    """One that follows the plant moves a little every day, so only its power of two counts."""
    if cause.basis == "assumed" or not cause.frequency_per_year:
        return cause.frequency_per_year
    return cause.basis, cause.assumed_per_year, math.floor(math.log2(cause.frequency_per_year))
