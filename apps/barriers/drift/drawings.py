"""A barrier that is credited, and that the latest drawings no longer show. One revision gives one alert."""

from collections import defaultdict
from collections.abc import Iterator

from apps.barriers.drift.stakes import Stakes, named
from apps.core.snapshots import Drift, Evidence
from apps.drawings.departures import Departure, departures
from apps.drawings.models import DrawingRevision


def alerts(stakes: Stakes) -> Iterator[Drift]:
    grouped: dict[tuple[DrawingRevision, bool], list[Departure]] = defaultdict(list)
    for each in departures(stakes.plant, sorted(stakes.picture.structure.on_item)):
        grouped[each.latest, each.certain].append(each)
    for (latest, certain), gone in grouped.items():
        tags = named(sorted(each.tag for each in gone))
        if certain:
            code = "tag-left-drawing"
            title = f"{tags} {'is' if len(gone) == 1 else 'are'} credited, and no longer on {latest}"
            detail = "If it has been removed, revise the study. If it is there but was not read, place it by hand."
        else:
            code, title = "tag-unread-on-drawing", f"{tags} could not be found on {latest}"
            detail = "It may be there, but not as text that can be read. Look for it, and place it by hand."
        yield stakes.alert(
            code,
            str(latest.drawing_id),
            title,
            stakes.on_items(each.item_id for each in gone),
            approved="on the drawing",
            present="on no drawing's latest revision" if certain else "not known",
            detail=detail,
            url=latest.get_absolute_url(),
            evidence=tuple(
                Evidence(f"{each.tag} was last on {each.last_on}", each.last_on.get_absolute_url()) for each in gone
            ),
            serious=certain,
        )
