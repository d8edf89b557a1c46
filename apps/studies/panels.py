from typing import Any

from apps.core.hooks import Panel
from apps.core.models import Plant
from apps.core.review_states import review_states_in
from apps.studies.models import Recommendation, Study
from apps.studies.selectors import overdue, with_tallies

STUDIES_SHOWN = 6


def studies_panel(request: Any, plant: Plant) -> Panel:
    studies = (
        Study.objects.filter(plant=plant, archived=False).select_related("criteria", "plant").order_by("-created_at")
    )
    late = overdue(Recommendation.objects.filter(plant=plant, study__archived=False), plant.today())
    return Panel(
        "studies/panels/studies.html",
        {"studies": with_tallies(studies[:STUDIES_SHOWN]), "overdue": late.count(), "reviews": review_states_in(plant)},
    )
