"""A study's tab: the revisions that it uses, and the tags on them that it has not looked at."""

from collections import defaultdict

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from apps.core.models import Plant
from apps.core.pages import PageRequest, next_url, plant_page
from apps.core.roles import Need
from apps.core.wording import first_few
from apps.core.writing import writing
from apps.drawings import selectors
from apps.drawings.models import DrawingRevision, Sheet, TagPlace
from apps.drawings.models.register import number_key
from apps.drawings.services.filing import use_revisions
from apps.drawings.views.base import arrivals, rows_named
from apps.plants.selectors import TagIndex
from apps.studies.models import Study

TAGS_NAMED = 60


@plant_page(post=Need.EDIT, study=Study)
def drawings(request: PageRequest, plant: Plant, study: Study) -> HttpResponse:
    """Posting revisions makes the study use them."""
    if request.method == "POST":
        chosen = list(rows_named(DrawingRevision, plant, request.POST.getlist("revision")).order_by("drawing__key"))
        names = first_few(list(map(str, chosen)), 5)
        with writing(request.actor, plant, f"Made “{study}” use {names}") as batch:
            use_revisions(batch, study, chosen)
        if chosen:
            messages.success(request, f"“{study}” uses {names}.")
        else:
            messages.error(request, "Tick the drawings first.")
        return redirect(next_url(request, study.url_of("drawings:study")))
    used = selectors.revisions_used(study)
    latest = {revision.drawing.key: revision for revision in selectors.latest_revisions(plant).values()}
    sheets = selectors.sheets_of(used.values())
    lines = [
        {
            "record": record,
            "revision": revision,
            "sheets": [sheet for sheet in sheets if revision and sheet.revision_id == revision.pk],
            "latest": latest.get(number_key(record.number)),
        }
        for record, revision in used.items()
    ]
    named = {number_key(record.number) for record in used}
    context = {
        "study": study,
        "editable": not study.archived and request.actor.can(Need.EDIT, plant),
        "lines": lines,
        "others": [revision for key, revision in latest.items() if key not in named],
        **arrivals(plant),
    }
    # The page asks again and again while files are read, and this part is the slow one.
    context["coverage"] = None if context["reading"] else _coverage(study, sheets)
    return render(request, "drawings/study.html", context)


def _coverage(study: Study, sheets: list[Sheet]) -> list[dict[str, object]]:
    places, marks = selectors.places_on(sheets), selectors.marks_on(sheets)
    over, nodes = selectors.nodes_over(sheets, places, marks), selectors.nodes_of(study.plant, study)
    loose: dict[object, dict[str, TagPlace]] = defaultdict(dict)
    for place in selectors.in_no_node(places, over, TagIndex.of(study.plant), nodes):
        loose[place.sheet_id].setdefault(place.key, place)
    own = {node.pk for node in nodes}
    unconfirmed = {mark.sheet_id for mark in marks if not mark.confirmed and mark.node_id in own}
    return [
        {
            "sheet": sheet,
            "named": list(loose[sheet.pk].values())[:TAGS_NAMED],
            "more": max(len(loose[sheet.pk]) - TAGS_NAMED, 0),
            "unconfirmed": sheet.pk in unconfirmed,
        }
        for sheet in sheets
    ]
