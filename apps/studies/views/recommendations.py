from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render

from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page, search_words
from apps.core.spreadsheets import Column, Sheet, download
from apps.studies.hooks import recommendation_panels
from apps.studies.models import Recommendation, Study
from apps.studies.selectors import overdue

STATES = {"outstanding": "Open or accepted", **dict(Recommendation.State.choices)}
COLUMNS = (
    *(Column("Study", 30), Column("Number", 9), Column("Recommendation", 70), Column("Owner", 22)),
    *(Column("Due", 12), Column("State", 10), Column("Overdue", 9), Column("Reason", 40)),
)


def _filtered(request: PageRequest, rows: QuerySet[Recommendation]) -> QuerySet[Recommendation]:
    state, owner = request.GET.get("state", ""), request.GET.get("owner", "").replace("\x00", "")
    if state in STATES:
        rows = rows.filter(state__in=Recommendation.OUTSTANDING if state == "outstanding" else [state])
    if owner:
        rows = rows.filter(owner=owner)
    if words := search_words(request):
        rows = rows.filter(Q(text__icontains=words) | Q(reference__icontains=words) | Q(study__name__icontains=words))
    return overdue(rows, request.plant.today()) if request.GET.get("overdue") else rows


@plant_page(study=Study)
def register(request: PageRequest, plant: Plant, study: Study | None = None) -> HttpResponse:
    """One study's recommendations, or those of all the plant's open studies. `?export=` downloads what is listed."""
    everything = Recommendation.objects.filter(Q(study=study) if study else Q(plant=plant, study__archived=False))
    rows = _filtered(request, everything).select_related("study").order_by("study__created_at", "study_id", "number")
    today = plant.today()
    if (extension := request.GET.get("export")) in ("xlsx", "csv"):
        has_references = any(row.reference for row in rows)
        columns = (*COLUMNS, Column("Reference", 12)) if has_references else COLUMNS
        lines = [
            (
                row.study.name,
                row.number,
                row.text,
                row.owner,
                row.due,
                row.get_state_display(),
                "Yes" if row.is_overdue(today) else "",
                row.reason,
                row.reference,
            )[: len(columns)]
            for row in rows
        ]
        title = f"Recommendations of {study or plant.name}"
        return download(title, extension, [Sheet("Recommendations", columns, lines, titles=[title, f"As of {today}"])])
    page = page_of(request, rows)
    context = {
        "study": study,
        "page": page,
        "lines": [(row, row.is_overdue(today)) for row in page],
        "states": STATES,
        "owners": everything.exclude(owner="").order_by("owner").values_list("owner", flat=True).distinct(),
        "overdue": overdue(everything, today).count(),
    }
    return render(request, "studies/study_register.html" if study else "studies/register.html", context)


@plant_page(recommendation=Recommendation)
def recommendation(request: PageRequest, plant: Plant, recommendation: Recommendation) -> HttpResponse:
    study = recommendation.study
    study.plant = plant
    context = {
        "recommendation": recommendation,
        "is_overdue": recommendation.is_overdue(plant.today()),
        "study": study,
        "recommendation_panels": recommendation_panels,
    }
    return render(request, "studies/recommendation.html", context)
