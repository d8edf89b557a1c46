from collections.abc import Iterable
from datetime import date
from typing import Any, TypeVar

from django.db.models import QuerySet

from apps.studies import hooks
from apps.studies.models import Recommendation, Study
from apps.studies.models.base import StudyRow

S = TypeVar("S", bound=StudyRow)


def rows_of(model: type[S], study: Study) -> QuerySet[S]:
    """The live rows of any model that lie in a study."""
    return model.objects.filter(**{model.study_path: study})


def overdue(recommendations: QuerySet[Recommendation], today: date) -> QuerySet[Recommendation]:
    return recommendations.filter(state__in=Recommendation.OUTSTANDING, due__lt=today)


def with_tallies(studies: Iterable[Study]) -> list[tuple[Study, Any]]:
    """Each study with its worksheet's rows counted by rank."""
    studies = list(studies)
    found = {study: tally for count in hooks.tallies for study, tally in count(studies)}
    return [(study, found.get(study)) for study in studies]
