"""A picture's barriers and hazards in the order in which they need attention, and each plant in one line."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from apps.barriers.live import STATES, Barrier, Hazard, Picture, picture_of
from apps.barriers.live.picture import STANDINGS
from apps.barriers.live.reading import LOOSE_FOR_BARRIERS
from apps.core.models import Plant
from apps.core.reuse import Reused
from apps.core.wording import folded
from safetycalc.tags import normalise


class Line(NamedTuple):
    """A barrier, with the one of its hazards that stands worst."""

    barrier: Barrier
    hazard: Hazard

    @property
    def other_hazards(self) -> int:
        return len(self.barrier.hazard_ids) - 1


def barriers_worst_first(picture: Picture, barriers: Iterable[Barrier] | None = None) -> list[Barrier]:
    """By state. Then those in trouble go by their worst hazard, and the others by what losing them would mean."""

    def order(barrier: Barrier) -> tuple[int, float, float, str]:
        harm = 0.0
        if barrier.state in ("out", "degraded"):
            ratios = (picture.hazards[key].worst_ratio for key in barrier.hazard_ids)
            harm = max(math.inf if ratio is None else ratio for ratio in ratios)
        return STATES.index(barrier.state), -harm, -(barrier.worth or 0), barrier.name

    return sorted(picture.barriers.values() if barriers is None else barriers, key=order)


def hazards_worst_first(hazards: Iterable[Hazard]) -> list[Hazard]:
    return sorted(hazards, key=_hazard_order)


def _hazard_order(hazard: Hazard) -> tuple[int, float, float, str]:
    standing = STANDINGS.index(hazard.standing)
    return standing, -round(hazard.worst_ratio or 0, 9), -(hazard.unwatched_share or 0), hazard.title


def hazards_of(picture: Picture, barrier: Barrier) -> list[Hazard]:
    return hazards_worst_first(picture.hazards[key] for key in barrier.hazard_ids)


def lines_of(picture: Picture, barriers: Iterable[Barrier]) -> list[Line]:
    """Where none of a barrier's hazards is in trouble, it shows the one that losing it would hit hardest."""
    lines = []
    for barrier in barriers:
        worst = min((picture.hazards[key] for key in barrier.hazard_ids), key=_hazard_order)
        calm = worst.standing == "within" and barrier.worth_hazard_id
        lines.append(Line(barrier, picture.hazards[calm] if calm else worst))
    return lines


def barriers_named(picture: Picture, words: str) -> list[Barrier]:
    """By a part of its name, of a tag, or of the title of a hazard that it guards."""
    text, key = folded(words), normalise(words)
    guarding = {each for hazard in hazards_named(picture, words) for each in hazard.barrier_ids}
    return [
        barrier
        for barrier in picture.barriers.values()
        if barrier.id in guarding
        or text in folded(barrier.name)
        or (key and any(key in normalise(tag) for tag in barrier.tags.values()))
    ]


def hazards_named(picture: Picture, words: str) -> list[Hazard]:
    text = folded(words)
    return [hazard for hazard in picture.hazards.values() if text in folded(hazard.title)]


@dataclass(frozen=True)
class Tally:
    """`states` counts the barriers, and `standings` the hazards. `worst` is a barrier's id, name and state.

    Of the hazards that are within their limit, the `unconfirmed` rest on unwatched barriers.
    """

    states: dict[str, int]
    standings: dict[str, int]
    unconfirmed: int
    worst: tuple[str, str, str] | None
    studies: int
    faults: int
    silent_feeds: int

    @classmethod
    def of(cls, picture: Picture) -> "Tally":
        states = Counter(barrier.state for barrier in picture.barriers.values())
        standings = Counter(hazard.standing for hazard in picture.hazards.values())
        troubled = (barrier for barrier in picture.barriers.values() if barrier.state in ("out", "degraded"))
        worst = next(iter(barriers_worst_first(picture, troubled)), None)
        return cls(
            states={state: states[state] for state in STATES},
            standings={standing: standings[standing] for standing in STANDINGS},
            unconfirmed=sum(
                each.standing == "within" and bool(each.unwatched_share) for each in picture.hazards.values()
            ),
            worst=(worst.id, worst.name, worst.state) if worst else None,
            studies=len(picture.structure.studies),
            faults=len(picture.faults),
            silent_feeds=len(picture.silent_feeds),
        )

    @property
    def over(self) -> int:
        """How many hazards are past their limit, or over their tolerable frequency now."""
        return self.standings["past-limit"] + self.standings["over-now"]

    @property
    def trouble(self) -> tuple[int, ...]:
        return self.faults, self.over, self.states["out"], self.states["degraded"], self.states["unwatched"]


def _tally(plant: Plant) -> Tally:
    return Tally.of(picture_of(plant))


# A page of many plants must not load each one's whole picture.
TALLIES = Reused("barrier-tally", _tally, LOOSE_FOR_BARRIERS)


def tallies(plants: Iterable[Plant]) -> list[tuple[Plant, Tally]]:
    """Of those with a study in force, the worst first."""
    plants = list(plants)
    kept = TALLIES.of_each(plants)
    found = [(plant, tally) for plant in plants if (tally := kept[plant.pk].value).studies or tally.faults]
    return sorted(found, key=lambda pair: pair[1].trouble, reverse=True)
