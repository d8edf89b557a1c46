"""Reading studies, each in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any, TypeVar

from django.db.models import QuerySet

from apps.core.models import Plant
from apps.core.models.rows import plain
from apps.hazop import guidewords
from apps.hazop.models import Cause, Consequence, Deviation, GuidewordList, Recommendation, Safeguard, Study, StudyNode
from apps.hazop.models.base import StudyRow
from apps.hazop.ranking import CODE_FIELDS
from apps.hazop.tree import Tree
from apps.plants.models import Item

S = TypeVar("S", bound=StudyRow)

_DEVIATION = ("text", "guideword", "parameter", "item_id", "no_credible_cause", "evidence", "evidence_url", "notes")
_CAUSE = ("text", "item_id", "likelihood", "notes")
_CONSEQUENCE = ("text", "notes", "safeguards", "recommendations", *CODE_FIELDS)


def rows_of(model: type[S], study: Study) -> QuerySet[S]:
    """The live rows of any of this app's models that lie in a study."""
    return model.objects.filter(**{model.study_path: study})


def load_tree(study: Study) -> Tree:
    return Tree(study_data(study))


def study_data(study: Study) -> dict[str, Any]:
    """The worksheet and all that it refers to, as JSON with blank fields left out."""
    consequences = _by_parent(Consequence, study, _CONSEQUENCE)
    causes = _by_parent(Cause, study, _CAUSE, consequences=consequences)
    deviations = _by_parent(Deviation, study, _DEVIATION, causes=causes)
    safeguards = _by_parent(Safeguard, study, ("text", "kind", "items"))[str(study.pk)]
    recommendations = _by_parent(Recommendation, study, ("number", "text", "state", "owner", "due", "reason"))
    drawings = {str(drawing.pk): str(drawing) for drawing in study.drawings.all()}
    tagged = {row.get("item_id") for rows in (*causes.values(), *deviations.values()) for row in rows}
    tagged.update(item for safeguard in safeguards for item in safeguard.get("items", ()))
    tags = Item.objects.filter(plant=study.plant_id).values_list("pk", "tag")
    criteria = study.criteria
    return {
        "study": study.as_json(),
        "criteria": criteria.definition,
        "criteria_name": str(criteria),
        "tags": {str(pk): tag for pk, tag in tags if str(pk) in tagged},
        "nodes": [
            {**_node(node, drawings), "deviations": deviations[str(node.pk)]}
            for node in rows_of(StudyNode, study).select_related("node")
        ],
        "safeguards": safeguards,
        "recommendations": recommendations[str(study.pk)],
    }


def _node(study_node: StudyNode, drawings: dict[str, str]) -> dict[str, Any]:
    node = study_node.node
    return {
        "id": str(study_node.pk),
        "node_id": str(node.pk),
        "name": node.name,
        "intent": node.intent,
        "design_conditions": node.design_conditions,
        "operating_conditions": node.operating_conditions,
        "drawings": ", ".join(drawings[pk] for pk in study_node.drawings) or node.drawings,
        "notes": study_node.notes,
    }


def _by_parent(
    model: type[StudyRow], study: Study, fields: Sequence[str], **below: dict[str, list[Any]]
) -> dict[str, list[dict[str, Any]]]:
    groups = defaultdict(list)
    for parent, pk, *values in rows_of(model, study).values_list(model.parent_field().attname, "pk", *fields):
        row = {"id": str(pk)} | {name: plain(value) for name, value in zip(fields, values, strict=True) if value}
        groups[str(parent)].append(row | {name: children[row["id"]] for name, children in below.items()})
    return groups


def guideword_lists(plant: Plant) -> Sequence[guidewords.Parameter]:
    own = GuidewordList.objects.filter(plant=plant).values_list(*guidewords.Parameter._fields)
    return [guidewords.Parameter(*each) for each in own] or guidewords.USUAL


def overdue(recommendations: QuerySet[Recommendation], today: date) -> QuerySet[Recommendation]:
    return recommendations.filter(state__in=Recommendation.OUTSTANDING, due__lt=today)
