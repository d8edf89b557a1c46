"""The drawings that a study used, each file named by its hash, with the marks of the study's nodes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from django.urls import reverse

from apps.core.models import Plant
from apps.core.snapshots import Approved, Difference, Drift, OpenPoint, Section, Snapshot
from apps.core.wording import counted, first_few
from apps.drawings import selectors, superseded
from apps.drawings.models import Mark, Sheet
from apps.plants.selectors import TagIndex
from apps.studies.models import Study

Data = dict[str, Any]
_NAMED = 8


class DrawingsSection(Section):
    subject = "study"
    name = "drawings"

    def build(self, row: Study, snapshot: Snapshot) -> Data:
        used = selectors.revisions_used(row)
        revisions = list(dict.fromkeys(filter(None, used.values())))
        if not revisions and not (used and selectors.revisions_in(row.plant).exists()):
            return {"nodes": {}, "drawings": [], "without_file": []}
        taken, colours = list(row.nodes.select_related("node")), selectors.node_colours(row.plant)
        nodes = {
            str(each.node_id): {"number": number, "name": each.node.name, "colour": colours[each.node_id]}
            for number, each in enumerate(taken, 1)
        }
        sheets, latest = _sheets(row, selectors.sheets_of(revisions), nodes), selectors.latest_revisions(row.plant)
        drawings = [
            {
                "id": str(revision.pk),
                "drawing": str(revision.drawing_id),
                "number": revision.drawing.number,
                "title": revision.drawing.title,
                "revision": revision.label,
                "latest": latest[revision.drawing_id].label,
                "sheets": sheets[revision.pk],
            }
            for revision in revisions
        ]
        without_file = [str(record) for record, revision in used.items() if revision is None]
        return {"nodes": nodes, "drawings": drawings, "without_file": without_file}

    def open_points(self, snapshot: Snapshot) -> Iterator[OpenPoint]:
        data, code = snapshot[self.name], snapshot["plant"]["code"]
        for drawing in data["drawings"]:
            url = reverse("drawings:revision", args=[code, drawing["id"]])
            if drawing["latest"] != drawing["revision"]:
                text = f"The study used {title_of(drawing)}, and the latest is revision {drawing['latest']}."
                yield OpenPoint(f"drawings.superseded.{drawing['drawing']}", text, url, strict=True)
            waiting = {mark["node"] for sheet in drawing["sheets"] for mark in sheet["marks"] if not mark["confirmed"]}
            if names := [node["name"] for key, node in data["nodes"].items() if key in waiting]:
                text = f"Marks taken over onto {title_of(drawing)} are not confirmed: {first_few(names, _NAMED)}."
                yield OpenPoint(f"drawings.unconfirmed.{drawing['drawing']}", text, url, strict=True)

    def drift(self, plant: Plant, approved: Sequence[Approved], today: date) -> Iterator[Drift]:
        return superseded.alerts(plant, approved)

    def differences(self, before: Snapshot, after: Snapshot) -> Iterator[Difference]:
        old, new = ({each["id"]: each for each in side[self.name]["drawings"]} for side in (before, after))
        nodes = before[self.name]["nodes"] | after[self.name]["nodes"]
        for key, drawing in (old | new).items():
            where, sides = f"Drawing {title_of(drawing)}", (old.get(key), new.get(key))
            if (files := [_files(side) for side in sides])[0] != files[1]:
                yield Difference(where, "File", files[0], files[1])
            elif all(sides):
                for node, about in nodes.items():
                    marks = [_marks_of(node, side) for side in sides]
                    if marks[0] != marks[1]:
                        was, now = (counted(len(each), "mark") for each in marks)
                        yield Difference(where, f"Marks of {about['name']}", was, now + " (redrawn)" * (was == now))


def title_of(drawing: Data) -> str:
    return f"{drawing['number']} rev. {drawing['revision']}"


def _files(drawing: Data | None) -> str:
    sheets = drawing["sheets"] if drawing else ()
    return ", ".join(dict.fromkeys(f"{each['file']} (SHA-256 {each['sha256'][:16]})" for each in sheets))


def _marks_of(node: str, drawing: Any) -> list[Any]:
    return [
        (sheet["number"], mark["points"], mark["width_pt"])
        for sheet in drawing["sheets"]
        for mark in sheet["marks"]
        if mark["node"] == node
    ]


def _sheets(study: Study, sheets: list[Sheet], nodes: Data) -> dict[Any, list[Data]]:
    """By revision. `outside` lists the tags that are in none of the study's nodes, by a mark or as an item."""
    found: dict[Any, list[Data]] = defaultdict(list)
    index = TagIndex.of(study.plant) if sheets else None
    for sheet in sheets:  # One at a time, as a set can have hundreds of thousands of tags.
        assert index
        marks = [mark for mark in selectors.marks_on([sheet]) if str(mark.node_id) in nodes]
        places = selectors.places_on([sheet])
        marked = selectors.nodes_over([sheet], places, marks)
        inside = {place.key for place in places if place.pk in marked}
        inside |= {each.key for each in places if (item := index.by_key.get(each.key)) and str(item.node_id) in nodes}
        tags = {place.key: place.tag for place in places}
        found[sheet.revision_id].append(
            {
                "number": sheet.number,
                "file": sheet.file.name,
                "sha256": sheet.file.sha256,
                "index": sheet.index,
                "problem": sheet.problem,
                "tags": len(tags),
                "outside": [tag for key, tag in tags.items() if key not in inside],
                "marks": list(map(_mark, marks)),
            }
        )
    return found


def _mark(mark: Mark) -> Data:
    width = mark.width_pt if mark.shape == Mark.Shape.STROKE else None
    return {"node": str(mark.node_id), "points": mark.points, "width_pt": width, "confirmed": mark.confirmed}
