"""Fuzzy LOPA: a second opinion for a consequence whose severity lies between two classes."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Annotated, Self

from pydantic import Field, model_validator

from safetycalc.bands import Boundary, band_of_rrf
from safetycalc.base import Caution, FieldError, Input, NonNegative, NullIsAbsent, Positive, Result, Step, Term

__all__ = ["FuzzyCase", "FuzzyResult", "fuzzy_rating"]

METHOD = "fuzzy-lopa/1"
IMPACT_PEAKS = (1.0, 3.25, 5.5, 7.75, 10.0)
SEVERITY_PEAKS = (1.0, 2.0, 3.0, 4.0, 5.0)
FREQUENCY_PEAKS = tuple(float(exponent) for exponent in range(-8, 2))
LOWEST_RATING, HIGHEST_RATING = -1.0, 6.0
_IMPACT_NAMES = ("very low", "low", "medium", "high", "very high")

Impact = Annotated[float, Field(strict=True, ge=1, le=10)]


class Impacts(Input):
    people: Impact
    business: Impact
    environment: Impact


class FuzzyCase(Input):
    mitigated_per_year: NonNegative
    severity: Annotated[float, Field(strict=True, ge=1, le=5)] | None = None
    impacts: Impacts | None = None
    tolerable_by_severity: Annotated[tuple[Positive, ...], NullIsAbsent] = Field(
        (1e-3, 1e-4, 1e-5, 1e-6, 1e-6), min_length=5, max_length=5
    )
    boundary: Boundary = "up"

    @model_validator(mode="after")
    def _one_severity(self) -> Self:
        if self.severity is None and self.impacts is None:
            raise FieldError("severity", "Give a severity or the three impacts.")
        if self.severity is not None and self.impacts is not None:
            raise FieldError("severity", "Give a severity or the three impacts, not both.")
        return self


@dataclass(frozen=True, slots=True)
class Rule:
    """A rule that fired: its condition in words, how well the inputs fit it, and the peak that it votes for."""

    condition: str
    strength: float
    output: float


@dataclass(frozen=True, kw_only=True)
class FuzzyResult(Result):
    severity: float
    rating: float
    rrf: float
    band: str
    severity_rules: tuple[Rule, ...]
    rating_rules: tuple[Rule, ...]


def fuzzy_rating(case: FuzzyCase) -> FuzzyResult:
    """The decades of risk reduction that a scenario lacks, by zero-order Sugeno inference.

    output = Σ strength × rule's peak / Σ strength, where strength = Π the rule's grades. A severity
    rule votes for the worst of its three sets, and a rating rule for log10(frequency / tolerable), within −1 to 6.

    >>> result = fuzzy_rating(FuzzyCase(mitigated_per_year=1e-3, severity=2.5))
    >>> result.rating, result.band
    (1.5, 'SIL 1')
    """
    severity_rules = _severity_rules(case.impacts) if case.impacts else ()
    severity = _weighted_mean(severity_rules) if case.severity is None else case.severity
    exponent = math.log10(case.mitigated_per_year) if case.mitigated_per_year else -math.inf
    rating_rules = _rating_rules(severity, exponent, case.tolerable_by_severity)
    rating = _weighted_mean(rating_rules)
    band = band_of_rrf(10**rating, case.boundary)
    steps = (
        _inference_step("Severity", severity, severity_rules),
        _inference_step("Rating", rating, rating_rules),
        Step("Fuzzy RRF", "10 ^ rating", 10**rating),
        Step("Band", "the band of the fuzzy RRF", band),
    )
    return FuzzyResult(
        severity=severity,
        rating=rating,
        rrf=10**rating,
        band=band,
        severity_rules=severity_rules,
        rating_rules=rating_rules,
        steps=steps,
        warnings=_cautions(case, exponent),
        method=METHOD,
    )


def rating_surface(
    tolerable_by_severity: Sequence[float], severities: Sequence[float], exponents: Sequence[float]
) -> list[list[float]]:
    """The rating at each severity (rows) and log10 of the mitigated frequency (columns)."""
    return [
        [_weighted_mean(_rating_rules(severity, exponent, tolerable_by_severity)) for exponent in exponents]
        for severity in severities
    ]


def five_severities(tolerable_per_year: Sequence[float]) -> tuple[float, ...]:
    """Spread a matrix's tolerable frequencies, mildest first, over five severities, interpolating their logarithms.

    >>> [f"{value:.0e}" for value in five_severities([1e-2, 1e-4, 1e-6])]
    ['1e-02', '1e-03', '1e-04', '1e-05', '1e-06']
    """
    places = range(len(tolerable_per_year))
    return tuple(
        math.prod(tolerable_per_year[index] ** grade for index, grade in _grades(step * places[-1] / 4, places))
        for step in range(5)
    )


def _grades(value: float, peaks: Sequence[float]) -> list[tuple[int, float]]:
    """The one or two triangular sets that a value belongs to, by index, with its grade in each."""
    above = bisect_right(peaks, value)
    if above in (0, len(peaks)):
        return [(max(above - 1, 0), 1.0)]
    share = (value - peaks[above - 1]) / (peaks[above] - peaks[above - 1])
    return [(index, grade) for index, grade in ((above - 1, 1 - share), (above, share)) if grade > 0]


def _severity_rules(impacts: Impacts) -> tuple[Rule, ...]:
    graded = {name: _grades(value, IMPACT_PEAKS) for name, value in impacts}
    return tuple(
        Rule(
            ", ".join(f"{name} {_IMPACT_NAMES[index]}" for name, (index, _) in zip(graded, sets, strict=True)),
            math.prod(grade for _, grade in sets),
            SEVERITY_PEAKS[max(index for index, _ in sets)],
        )
        for sets in product(*graded.values())
    )


def _rating_rules(severity: float, exponent: float, tolerable: Sequence[float]) -> tuple[Rule, ...]:
    return tuple(
        Rule(
            f"severity {level + 1}, frequency 1e{FREQUENCY_PEAKS[decade]:.0f}",
            level_grade * decade_grade,
            min(max(FREQUENCY_PEAKS[decade] - math.log10(tolerable[level]), LOWEST_RATING), HIGHEST_RATING),
        )
        for level, level_grade in _grades(severity, SEVERITY_PEAKS)
        for decade, decade_grade in _grades(exponent, FREQUENCY_PEAKS)
    )


def _weighted_mean(rules: Sequence[Rule]) -> float:
    return math.fsum(rule.strength * rule.output for rule in rules) / math.fsum(rule.strength for rule in rules)


def _inference_step(label: str, value: float, rules: Sequence[Rule]) -> Step:
    terms = tuple(Term(rule.condition, rule.output, source=f"strength {rule.strength:.3g}") for rule in rules)
    return Step(label, "Σ strength × output / Σ strength" if rules else "as given", value, terms=terms)


def _cautions(case: FuzzyCase, exponent: float) -> tuple[Caution, ...]:
    cautions = []
    if exponent > FREQUENCY_PEAKS[-1]:
        cautions.append(Caution("off-scale", "The sets end at 10 a year, so the rating understates this frequency."))
    if any(worse > milder for milder, worse in pairwise(case.tolerable_by_severity)):
        message = "A worse severity is tolerated more often than a milder one, so it can get a lower rating."
        cautions.append(Caution("criteria-out-of-order", message))
    return tuple(cautions)
