"""What is chosen before a merge: the study, and which side wins."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from apps.core.models import Plant
from apps.core.wording import folded
from apps.exchange.comparison import CHANGED, CONFLICT, TEAM
from apps.exchange.studies.draft import Draft
from apps.exchange.studies.parts import PART_NAMED
from apps.studies.models import Study, StudyNode

from .likeness import same_numbers
from .matching import words_of

_SAMPLE = 40


class Mode(NamedTuple):
    label: str
    takes: frozenset[str]
    """The kinds of difference in which the file wins, unless the person decides otherwise."""


MODES = {
    "merge": Mode("Take the file's changes, and keep the study's where both have changed", frozenset([CHANGED])),
    "file": Mode("Take what the file says", frozenset([CHANGED, CONFLICT])),
    "replace": Mode(
        "Take what the file says, and undo all that the team has changed since", frozenset([CHANGED, CONFLICT, TEAM])
    ),
    "study": Mode("Keep what the study says, and only add what is new", frozenset()),
}


def likely_study(draft: Draft, plant: Plant, studies: Sequence[Study]) -> Study | None:
    """The study that the file was exported from, or that has half of a sample of its texts."""
    for study in studies:
        if str(study.pk) == draft.study.get("id"):
            return study
    names = next((names for names in _TELLING if draft.records[names[0]]), ())
    found: Counter[Study] = Counter()
    by_id, sampled = {study.pk: study for study in studies}, 0
    for part in (PART_NAMED[name] for name in names):
        texts = list(dict.fromkeys(words_of(part, record.values) for record in draft.records[part.name].values()))
        texts = texts[:: 1 + len(texts) // _SAMPLE]
        sampled += len(texts)
        column = part.wording[0].replace(".", "__")
        rows = part.model.all_objects.filter(plant=plant, **{f"{column}__in": texts})
        hits = rows.order_by().values_list(part.study, column).distinct()
        found.update(by_id[pk] for pk, _ in hits if pk in by_id)
    ranked = (study for study, count in found.most_common() if 2 * count >= sampled)
    return next((study for study in ranked if _shares_a_node(draft, study)), None)


_TELLING = (("consequence", "cause"), ("lopa_cause", "scenario"), ("cause",), ("deviation",), ("node",))


def _shares_a_node(draft: Draft, study: Study) -> bool:
    """The study of a twin train has the same words, about other equipment."""
    ours = [folded(words_of(PART_NAMED["node"], record.values)) for record in draft.records["node"].values()][:_SAMPLE]
    theirs = StudyNode.all_objects.filter(study=study).values_list("node__name", flat=True)
    return not ours or any(same_numbers(name, folded(other)) for other in theirs for name in ours)
