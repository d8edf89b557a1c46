from contextlib import suppress
from typing import Any, TypeVar
from uuid import UUID

from django.db.models import QuerySet

from apps.core.models import Plant, Row
from apps.core.pages import PageRequest
from apps.drawings.models import DrawingFile, Sheet
from apps.studies.models import Study

R = TypeVar("R", bound=Row)


def ids_in(values: list[str]) -> list[UUID]:
    ids = []
    for value in values:
        with suppress(ValueError):
            ids.append(UUID(value))
    return ids


def rows_named(model: type[R], plant: Plant, values: list[str]) -> QuerySet[R]:
    return model.objects.filter(plant=plant, pk__in=ids_in(values)).select_related("plant")


def study_in(request: PageRequest) -> Study | None:
    """The study that `?study=` names, from which the person came."""
    return rows_named(Study, request.plant, request.GET.getlist("study")).first()


def waiting_sheets(plant: Plant) -> QuerySet[Sheet]:
    """Those of a file that is still being read come when it has been, so that its sheets are confirmed together."""
    sheets = Sheet.objects.filter(plant=plant, revision=None).exclude(file__job__state__in=["queued", "running"])
    return sheets.select_related("file", "plant").order_by("file__name", "file_id", "index")


def arrivals(plant: Plant) -> dict[str, Any]:
    """The context of `drawings/parts/arrivals.html`."""
    files = DrawingFile.objects.filter(plant=plant).select_related("job")
    unsettled = [file for file in files if file.state != "read"]
    return {
        "reading": [file for file in unsettled if file.state == "reading"],
        "failed": [file for file in unsettled if file.state == "failed"],
        "waiting": waiting_sheets(plant).count(),
    }
