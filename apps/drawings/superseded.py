"""The alert for an approved study whose drawings have been revised since."""

from collections.abc import Iterator, Sequence
from typing import Any

from apps.core.models import Plant
from apps.core.snapshots import Approved, Drift, Evidence
from apps.core.wording import counted, first_few
from apps.drawings.comparison import compare
from apps.drawings.models import DrawingRevision
from apps.drawings.selectors import revisions_in
from apps.plants.selectors import TagIndex

# Alerts are worked out often, and a whole set may be reissued. The others only link to their comparison.
MOST_COMPARED = 20
_NAMED = 4


def alerts(plant: Plant, approved: Sequence[Approved]) -> Iterator[Drift]:
    if not (using := [each for each in approved if each.snapshot["drawings"]["drawings"]]):
        return
    revisions = {str(each.pk): each for each in revisions_in(plant)}
    latest = {str(each.drawing_id): each for each in revisions.values()}
    for study in using:
        data = study.snapshot["drawings"]
        revised = [
            (used, newest)
            for used in data["drawings"]
            if (newest := latest.get(used["drawing"])) and str(newest.pk) != used["id"]
        ]
        if not revised:
            continue
        index, evidence = TagIndex.of(plant), []
        for at, (used, newest) in enumerate(revised):
            text = f"{newest}, in place of revision {used['revision']}."
            if at < MOST_COMPARED and (before := revisions.get(used["id"])):
                text += f" {_changes(before, newest, data['nodes'], index)}"
            evidence.append(Evidence(text, f"{newest.get_absolute_url()}?since={used['id']}"))
        numbers = first_few([newest.drawing.number for _, newest in revised], _NAMED)
        yield Drift(
            study.subject_id,
            "drawing-revised",
            "",
            f"{numbers} {'has' if len(revised) == 1 else 'have'} a newer revision than the study used",
            detail="Go through the nodes that the changes touch, move the study to the new revision, and submit it.",
            url=evidence[0].url,
            evidence=tuple(evidence),
        )


def _changes(before: DrawingRevision, after: DrawingRevision, nodes: dict[str, Any], index: TagIndex) -> str:
    found = compare(before, after, index)
    text = f"{counted(len(found.came), 'tag')} came and {len(found.went)} went"
    if touched := [each.node.name for each in found.nodes if str(each.node.pk) in nodes]:
        text += f", touching {first_few(touched, _NAMED)}"
    return f"{text}. Not all of its tags could be read." if found.unread else f"{text}."
