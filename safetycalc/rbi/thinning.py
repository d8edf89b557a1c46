"""The thinning damage factor after API RP 581, third edition (2016): a wall's reliability, with no table of factors."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np

from safetycalc.base import Caution, NonNegative, NullIsAbsent, Positive, Result, Step, Term
from safetycalc.rbi.inputs import Inspections, Steel, Years
from safetycalc.rbi.tables import GRADES, Array
from safetycalc.rbi.wall import BELOW_REQUIRED

METHOD = "thinning/1"

# The true rate is one of these multiples of the measured one. Each row below has a figure for each.
RATE_MULTIPLES = (1, 2, 4)
PRIORS = {"low": (0.5, 0.3, 0.2), "medium": (0.7, 0.2, 0.1), "high": (0.8, 0.15, 0.05)}
LIKELIHOODS = {"A": (0.9, 0.09, 0.01), "B": (0.7, 0.2, 0.1), "C": (0.5, 0.3, 0.2), "D": (0.4, 0.33, 0.27)}
# The chance of failure that counts as a factor of 1.
REFERENCE_CHANCE = 1.56e-4
LEAST_FACTOR = 0.1


class ThinningCase(Steel):
    """One location of a wall. `thickness_mm` is its last reading, and `confidence` is that in its corrosion rate."""

    thickness_mm: Positive
    required_mm: Positive
    corrosion_mm_per_year: NonNegative
    years_since_reading: Years
    inspections: Annotated[Inspections, NullIsAbsent] = {}


@dataclass(frozen=True, kw_only=True)
class ThinningResult(Result):
    """The two lists are for true rates of 1, 2 and 4 times the measured one."""

    art: float
    strength_ratio: float
    posterior: tuple[float, ...]
    reliability_indexes: tuple[float, ...]
    damage_factor: float


class Figures(NamedTuple):
    """A row for each wall. `posterior`, `indexes` and `chances` have a column for each of `RATE_MULTIPLES`."""

    art: Array
    posterior: Array
    indexes: Array
    chances: Array
    factor: Array


class Thinning:
    """Many walls at once, for any date."""

    def __init__(self, walls: Sequence[ThinningCase]) -> None:
        def column(field: str) -> Array:
            return np.array([getattr(wall, field) for wall in walls], dtype=float)

        reading_mm = column("thickness_mm")
        self.age, self.loss_per_year = column("years_since_reading"), column("corrosion_mm_per_year") / reading_mm
        self.strength_ratio = stress_ratios(walls) * column("required_mm") / reading_mm
        self.priors = priors_of(walls)
        self.counts = counts_by_grade([wall.inspections for wall in walls])

    def figures(self, years: Array | float = 0.0, more_inspections: Array | int = 0) -> Figures:
        """The figures `years` from now. `more_inspections` adds to the counts, with a column for each of `GRADES`."""
        posterior = posterior_of(self.priors, self.counts + more_inspections)
        return reliability(self.loss_per_year * (self.age + years), self.strength_ratio, posterior)


def counts_by_grade(histories: Sequence[Mapping[Any, int]]) -> Array:
    counts = [[history.get(grade, 0) for grade in GRADES] for history in histories]
    return np.array(counts, dtype=int).reshape(-1, len(GRADES))


def stress_ratios(steels: Sequence[Steel]) -> Array:
    """The allowable stress over the flow stress."""
    return np.array([each.allowable_mpa / (0.55 * (each.yield_mpa + each.tensile_mpa)) for each in steels])


def priors_of(steels: Sequence[Steel]) -> Array:
    return np.array([PRIORS[each.confidence] for each in steels]).reshape(-1, len(RATE_MULTIPLES))


def posterior_of(priors: Array, counts: Array) -> Array:
    from scipy.special import softmax  # Loaded late, to keep start-up quick.

    # In logarithms, since a few hundred inspections would take all three products to 0.
    return softmax(np.log(priors) + counts @ np.log([LIKELIHOODS[grade] for grade in GRADES]), axis=1)


def reliability(art: Array, strength_ratio: Array, posterior: Array) -> Figures:
    from scipy.special import ndtr

    lost, ratio = art[:, None] * RATE_MULTIPLES, strength_ratio[:, None]
    indexes = (1 - lost - ratio) / np.sqrt((0.2 * lost) ** 2 + (0.2 * (1 - lost)) ** 2 + (0.05 * ratio) ** 2)
    chances = ndtr(-indexes)
    factor = np.maximum(LEAST_FACTOR, (posterior * chances).sum(axis=1) / REFERENCE_CHANCE)
    return Figures(art, posterior, indexes, chances, factor)


def thinning_factor(case: ThinningCase) -> ThinningResult:
    """The thinning damage factor of one wall, after the 2016 edition of API RP 581.

    With t the last reading, and for true rates of D = 1, 2 and 4 times the measured one:

        Art = rate × years since the reading / t        SR = allowable / (0.55·(yield + tensile)) × required / t
        b_D = (1 − D·Art − SR) / √((0.2·D·Art)² + (0.2·(1 − D·Art))² + (0.05·SR)²)
        DF  = max(0.1, Σ posterior_D · Φ(−b_D) / 1.56e-4)

    >>> wall = {"thickness_mm": 12.5, "required_mm": 5.766, "corrosion_mm_per_year": 0.25, "years_since_reading": 10}
    >>> steel = {"yield_mpa": 260, "tensile_mpa": 485, "allowable_mpa": 138}
    >>> round(thinning_factor(ThinningCase(**wall, **steel, confidence="low", inspections={"A": 1})).damage_factor, 1)
    11.2
    """
    with np.errstate(over="raise", invalid="raise", under="ignore"):
        thinning = Thinning([case])
        own, ratio = Figures(*(values[0] for values in thinning.figures())), float(thinning.strength_ratio[0])
    return ThinningResult(
        art=float(own.art),
        strength_ratio=ratio,
        posterior=tuple(own.posterior.tolist()),
        reliability_indexes=tuple(own.indexes.tolist()),
        damage_factor=float(own.factor),
        steps=tuple(_steps(case, own, ratio)),
        warnings=tuple(_cautions(case)),
        method=METHOD,
    )


def _steps(case: ThinningCase, own: Figures, ratio: float) -> Iterator[Step]:
    reading = Term("t", case.thickness_mm, "mm", "the last reading")
    loss = (Term("rate", case.corrosion_mm_per_year, "mm a year"), Term("years", case.years_since_reading, "years"))
    yield Step("Share of the wall lost, Art", "rate × years / t", float(own.art), "", (*loss, reading))
    stresses = [Term(name, getattr(case, f"{name}_mpa"), "MPa") for name in ("allowable", "yield", "tensile")]
    terms = (*stresses, Term("required", case.required_mm, "mm"), reading)
    yield Step("Strength ratio, SR", "allowable / (0.55·(yield + tensile)) × required / t", ratio, "", terms)
    held = [(grade, count) for grade, count in sorted(case.inspections.items()) if count and grade in LIKELIHOODS]
    summed = []
    for state, multiple in enumerate(RATE_MULTIPLES):
        which, share = f"at {multiple} × the rate", float(own.posterior[state])
        prior = Term("prior", PRIORS[case.confidence][state], "", f"{case.confidence} confidence")
        factors = [Term(f"factor of {grade}", LIKELIHOODS[grade][state], "", f"{count} held") for grade, count in held]
        formula = "prior × a factor for each inspection, scaled so that the three sum to 1"
        yield Step(f"Posterior {which}", formula, share, "", (prior, *factors))
        formula = "(1 − D·Art − SR) / √((0.2·D·Art)² + (0.2·(1 − D·Art))² + (0.05·SR)²)"
        terms = (Term("D", multiple), Term("Art", float(own.art)), Term("SR", ratio))
        yield Step(f"Reliability index b {which}", formula, float(own.indexes[state]), "", terms)
        summed += [Term(f"posterior {which}", share), Term(f"Φ(−b) {which}", float(own.chances[state]))]
    formula = f"max({LEAST_FACTOR}, Σ posterior × Φ(−b) / {REFERENCE_CHANCE}), after API RP 581 (2016)"
    yield Step("Damage factor", formula, float(own.factor), "", tuple(summed))


def _cautions(case: ThinningCase) -> Iterator[Caution]:
    now_mm = case.thickness_mm - case.corrosion_mm_per_year * case.years_since_reading
    if round(now_mm - case.required_mm, 9) <= 0:
        yield BELOW_REQUIRED
    if now_mm <= 0:
        yield Caution("corroded-through", "At this rate nothing is left of the wall. Check the rate, and measure it.")
    if case.corrosion_mm_per_year == 0:
        yield Caution("no-corrosion", "A rate of 0 claims that the wall never thins, so the factor can never grow.")
    if case.allowable_mpa > case.yield_mpa:
        yield Caution("allowable-over-yield", "The allowable stress is above the yield strength. Check their units.")
