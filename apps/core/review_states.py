"""Where a study or an assessment stands in review, for the lists of the apps below `reviews`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar
from uuid import UUID

from rest_framework import serializers

from apps.core.hooks import Hook
from apps.core.models import Plant
from apps.core.resource import ArchivableResource


@dataclass(frozen=True)
class ReviewMark:
    label: str
    tone: str
    url: str


@dataclass(frozen=True)
class ReviewState:
    """The last revision's state, the number of the one in force, and a mark for each of the two."""

    latest: str = "draft"
    approved: int | None = None
    marks: tuple[ReviewMark, ...] = ()


# By subject, for those of a plant that have revisions.
review_states: Hook[Callable[[Plant], Mapping[UUID, ReviewState]]] = Hook()


def review_states_in(plant: Plant) -> dict[UUID, ReviewState]:
    return {subject: state for source in review_states for subject, state in source(plant).items()}


class ReviewedResource(ArchivableResource):
    computed: ClassVar[Mapping[str, serializers.Field]] = {
        "review_state": serializers.CharField(read_only=True, help_text="That of its last revision, or `draft`."),
        "approved_revision": serializers.IntegerField(read_only=True, allow_null=True, help_text="The one in force."),
    }

    def compute(self, plant: Plant, rows: Sequence[Any]) -> Sequence[Mapping[str, Any]]:
        known = review_states_in(plant)
        states = (known.get(row.pk, ReviewState()) for row in rows)
        return [{"review_state": state.latest, "approved_revision": state.approved} for state in states]
