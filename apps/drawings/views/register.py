"""The plant's drawings, a drawing's revisions, and what a revision changed."""

from collections import defaultdict

from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import redirect, render

from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page, search_words
from apps.core.roles import Need
from apps.core.wording import counted, folded
from apps.core.writing import writing
from apps.drawings import finding, selectors
from apps.drawings.comparison import compare
from apps.drawings.models import DrawingRevision, Mark, PlantDrawing, Sheet, TagPattern, TagPlace
from apps.drawings.models.register import label_key, number_key
from apps.drawings.services.marks import take_marks_over
from apps.drawings.views.base import arrivals, rows_named
from apps.plants.models import Node

MOST_TAGS_FOUND = 50


def _lines(revisions: list[DrawingRevision]) -> list[dict[str, object]]:
    """Each revision with its sheets, and how many tags and unconfirmed marks they have."""
    sheets: dict[object, list[Sheet]] = defaultdict(list)
    for sheet in selectors.sheets_of(revisions):
        sheets[sheet.revision_id].append(sheet)
    places = TagPlace.objects.filter(sheet__revision__in=revisions).order_by()
    tags = dict(places.values_list("sheet__revision").annotate(Count("key", distinct=True)))
    marks = Mark.objects.filter(sheet__revision__in=revisions, confirmed=False).order_by()
    unconfirmed = set(marks.values_list("sheet__revision", flat=True))
    return [
        {
            "revision": revision,
            "sheets": sheets[revision.pk],
            "tags": tags.get(revision.pk, 0),
            "unread": any(sheet.problem for sheet in sheets[revision.pk]),
            "unconfirmed": revision.pk in unconfirmed,
        }
        for revision in revisions
    ]


@plant_page()
def drawings(request: PageRequest, plant: Plant) -> HttpResponse:
    words, latest = search_words(request), selectors.latest_revisions(plant)
    listed = [
        drawing
        for drawing in PlantDrawing.objects.filter(plant=plant).select_related("plant")
        if number_key(words) in drawing.key or folded(words) in folded(drawing.title)
    ]
    page = page_of(request, listed)
    lines = {line["revision"]: line for line in _lines([latest[each.pk] for each in page if each.pk in latest])}
    sheets = {sheet.pk: sheet for sheet in selectors.sheets_of(latest.values())} if words else {}
    places = finding.search(plant, list(sheets.values()), words, MOST_TAGS_FOUND)
    context = {
        "page": page,
        "words": words,
        "lines": [(drawing, lines.get(latest.get(drawing.pk))) for drawing in page],
        "found": [(place, sheets[place.sheet_id]) for place in places],
        "has_drawings": bool(latest),
        "pattern": TagPattern.objects.filter(plant=plant).first(),
    }
    return render(request, "drawings/list.html", context | arrivals(plant))


@plant_page(drawing=PlantDrawing)
def drawing(request: PageRequest, plant: Plant, drawing: PlantDrawing) -> HttpResponse:
    records = selectors.records_of(plant, drawing.key)
    revisions = list(selectors.revisions_in(plant).filter(drawing=drawing).reverse())
    lines = [
        line | {"studies": [record.study for record in records if label_key(record.revision) == revision.key]}
        for revision, line in zip(revisions, _lines(revisions), strict=True)
    ]
    return render(request, "drawings/drawing.html", {"drawing": drawing, "lines": lines})


@plant_page(post=Need.EDIT, revision=DrawingRevision)
def revision(request: PageRequest, plant: Plant, revision: DrawingRevision) -> HttpResponse:
    """Compared with `?since=`, or with the revision before. Posting takes over the marks that it lacks."""
    if request.method == "POST":
        with writing(request.actor, plant, f"Took marks over to {revision}") as batch:
            taken = take_marks_over(batch, batch.current(revision))
        if taken:
            messages.success(request, f"Took {counted(len(taken), 'mark')} over. Check each on its sheet.")
        else:
            messages.warning(request, "No sheet of this revision matches the sheets of those marks. Mark them anew.")
        return redirect(revision)
    siblings = list(selectors.revisions_in(plant).filter(drawing=revision.drawing_id))
    earlier = siblings[: siblings.index(revision)]
    asked = rows_named(DrawingRevision, plant, request.GET.getlist("since")).first()
    before = asked if asked in earlier else earlier[-1] if earlier else None
    sheets = selectors.sheets_of([revision])
    marks = selectors.marks_on(sheets)
    marked_before = {mark.node_id for mark in selectors.marks_on(selectors.sheets_of(earlier[-1:]))}
    nodes = Node.objects.filter(plant=plant).in_bulk()
    by_sheet: dict[object, dict[Node, bool]] = defaultdict(dict)
    for mark in marks:
        node = nodes[mark.node_id]
        by_sheet[mark.sheet_id][node] = by_sheet[mark.sheet_id].get(node, True) and mark.confirmed
    records = selectors.records_of(plant, revision.drawing.key)
    context = {
        "revision": revision,
        "latest": siblings[-1],
        "earlier": earlier,
        "comparison": before and compare(before, revision),
        "sheets": [(sheet, by_sheet[sheet.pk].items()) for sheet in sheets],
        "files": list(dict.fromkeys(sheet.file for sheet in sheets)),
        "unmarked": [nodes[pk] for pk in sorted(marked_before - {mark.node_id for mark in marks})],
        "records": [(record, label_key(record.revision) == revision.key) for record in records],
    }
    return render(request, "drawings/revision.html", context)
