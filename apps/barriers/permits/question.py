"""What is asked: which tags or barriers, when, and with what in their place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from apps.barriers.models import Permit
from apps.barriers.permits.clock import HOUR, instant, on_the_clock
from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.wording import first_few
from apps.maintenance.selectors import items_by_key
from apps.plants.models import Item
from safetycalc.base import HOURS_PER_YEAR
from safetycalc.residual.bypass import PERSON_AT_BEST
from safetycalc.tags import normalise

MOST_NAMED = 100
A_YEAR = HOURS_PER_YEAR * HOUR
# A form may lie open for a while before it is sent.
_GRACE = timedelta(hours=1)


@dataclass(frozen=True)
class Measure:
    """Something that stands in for one barrier. With no `kind` it is noted, and earns no credit."""

    text: str = ""
    kind: str = ""
    pfd: float | None = None
    barrier: str = ""


@dataclass(frozen=True)
class Question:
    """`tags` is by item id. With no `ends_at`, it asks only for how long."""

    tags: Mapping[str, str]
    barriers: tuple[str, ...]
    starts_at: datetime
    ends_at: datetime | None = None
    people_present: bool = False
    measure: Measure = field(default_factory=Measure)
    # The permit that is to be approved or extended, which must not be counted beside itself.
    permit: Permit | None = None

    @classmethod
    def of_permit(cls, permit: Permit, ends_at: datetime) -> "Question":
        return cls(
            dict(zip(permit.items, permit.tags, strict=True)),
            tuple(permit.barriers),
            permit.starts_at,
            ends_at,
            permit.people_present,
            Measure(permit.measure, permit.measure_kind, permit.measure_pfd, permit.measure_for),
            permit,
        )


def read_question(plant: Plant, given: Mapping[str, Any], now: datetime) -> Question:
    """From the fields of the page or of the API, any of which may be left out."""
    tags, barriers = items_named(plant, given.get("tags") or ()), tuple(dict.fromkeys(given.get("barriers") or ()))
    if not tags and not barriers:
        raise Invalid.of("tags", "Name the tags to be bypassed, or choose a whole barrier.")
    if len(barriers) > MOST_NAMED:
        raise Invalid.of("barriers", f"One question can name up to {MOST_NAMED} barriers.")
    start = instant(plant, "starts_at", given.get("starts_at")) or now
    if start < now - _GRACE:
        raise Invalid.of("starts_at", f"This has passed: it is {on_the_clock(plant, now)}. Leave it empty for now.")
    if start > now + A_YEAR:
        raise Invalid.of("starts_at", "This is over a year ahead, which is too far to judge.")
    end = read_end(plant, given, start, now)
    return Question(tags, barriers, start, end, bool(given.get("people_present")), _read_measure(given))


def read_end(plant: Plant, given: Mapping[str, Any], start: datetime, now: datetime) -> datetime | None:
    """`ends_at`, or `hours` after the start."""
    end, hours = instant(plant, "ends_at", given.get("ends_at")), given.get("hours")
    if hours is not None:
        if end:
            raise Invalid.of("hours", "Give the hours or the end, not both.")
        if not 1 / 60 <= hours <= HOURS_PER_YEAR:
            raise Invalid.of("hours", "This must be from a minute to 8,760 hours.")
        end = start + hours * HOUR
    name = "ends_at" if hours is None else "hours"
    if end and end <= max(start, now):
        raise Invalid.of(name, f"It must end after {on_the_clock(plant, max(start, now))}.")
    if end and end > start + A_YEAR:
        raise Invalid.of(name, "It cannot last for more than a year.")
    return end


def items_named(plant: Plant, tags: Sequence[str]) -> dict[str, str]:
    """Each item's present tag by its id. Any spelling or other name will do, and an unknown one is refused."""
    if len(tags) > MOST_NAMED:
        raise Invalid.of("tags", f"One question can name up to {MOST_NAMED} tags.")
    found = items_by_key(plant, {normalise(tag) for tag in tags}) if tags else {}
    if unknown := [f"“{tag[:80]}”" for tag in tags if normalise(tag) not in found]:
        raise Invalid.of("tags", f"The plant has no tag {first_few(unknown, 10)}.")
    return {str(pk): tag for pk, tag in Item.objects.filter(pk__in=found.values()).values_list("pk", "tag")}


def _read_measure(given: Mapping[str, Any]) -> Measure:
    text, kind, pfd = (given.get("measure") or "").strip(), given.get("measure_kind") or "", given.get("measure_pfd")
    if not kind:
        if pfd is not None:
            raise Invalid.of("measure_kind", "Say what kind of measure has this PFD.")
        return Measure(text)
    if kind == Permit.MeasureKind.PERSON:
        pfd = PERSON_AT_BEST if pfd is None else pfd
        if pfd < PERSON_AT_BEST:
            raise Invalid.of("measure_pfd", f"A person standing by earns {PERSON_AT_BEST} at best.")
    if pfd is None or not 0 < pfd <= 1:
        raise Invalid.of("measure_pfd", "Give the measure's PFD: over 0, and at most 1.")
    return Measure(text, kind, pfd, given.get("measure_for") or "")
