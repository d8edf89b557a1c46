"""This app's cards on the pages of a plant and of a tag."""

from typing import Any

from django.db.models import Q

from apps.core.hooks import Panel
from apps.core.models import Plant
from apps.hazop.models import Cause, Deviation, Recommendation, Safeguard, Study
from apps.hazop.selectors import overdue, with_tallies
from apps.plants.models import Item

STUDIES_SHOWN = 6
ROWS_SHOWN = 50


def studies_panel(request: Any, plant: Plant) -> Panel:
    studies = (
        Study.objects.filter(plant=plant, archived=False).select_related("criteria", "plant").order_by("-created_at")
    )
    late = overdue(Recommendation.objects.filter(plant=plant, study__archived=False), plant.today())
    return Panel(
        "hazop/panels/studies.html", {"studies": with_tallies(studies[:STUDIES_SHOWN]), "overdue": late.count()}
    )


def item_panel(request: Any, item: Item) -> Panel | None:
    """The deviations and causes that name a tag, and the safeguards that rely on it."""
    causes = Cause.objects.filter(Q(item=item) | Q(deviation__item=item), deviation__study_node__study__archived=False)
    causes = causes.select_related("deviation__study_node__study").prefetch_related("consequences")
    bare = Deviation.objects.filter(item=item, study_node__study__archived=False).exclude(
        pk__in=causes.values("deviation")
    )
    safeguards = Safeguard.objects.filter(plant=item.plant_id, study__archived=False, items__icontains=str(item.pk))
    context = {
        "causes": list(causes.order_by("deviation__study_node", "deviation__position", "position")[: ROWS_SHOWN + 1]),
        "deviations": list(bare.select_related("study_node__study")[:ROWS_SHOWN]),
        "safeguards": list(safeguards.select_related("study")[:ROWS_SHOWN]),
    }
    return Panel("hazop/panels/item.html", {**context, "most": ROWS_SHOWN}) if any(context.values()) else None
