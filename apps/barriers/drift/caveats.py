"""Why a plant with no alert may still not be well."""

from collections.abc import Iterator, Sequence

from django.urls import reverse

from apps.barriers.board.selectors import tallies
from apps.core.models import Plant
from apps.core.wording import counted
from apps.reviews.hooks import Caveat


def caveats(plants: Sequence[Plant]) -> Iterator[Caveat]:
    for plant, tally in tallies(plants):
        board, hazards = (reverse(f"barriers:{page}", args=[plant.code]) for page in ("board", "hazards"))
        if count := tally.standings["past-limit"]:
            yield Caveat(plant, f"{counted(count, 'hazard')} past the limit over the last year", hazards)
        if count := tally.standings["unknown"]:
            yield Caveat(plant, f"{counted(count, 'hazard')} that cannot be worked out", hazards)
        if count := tally.states["unwatched"]:
            barriers = counted(sum(tally.states.values()), "barrier")
            yield Caveat(plant, f"{count:,} of {barriers} unwatched", f"{board}?state=unwatched")
