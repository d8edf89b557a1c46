"""Taking a drawing's marks over to its next revision."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from uuid import UUID

from apps.core.writing import Batch
from apps.drawings.models import DrawingRevision, Mark, Sheet, TagPlace
from apps.drawings.selectors import marks_on, previous_of, sheets_of

# Of the tags of the sheet that has fewer. Below it, shared tags are taken for references from one sheet to the next.
LEAST_SHARED = 0.3


def take_marks_over(batch: Batch, revision: DrawingRevision, *, unmarked_sheets_only: bool = False) -> list[Mark]:
    """Unconfirmed copies of the previous revision's marks, for each node that a sheet has no mark of."""
    old_sheets = sheets_of([previous_of(revision)])
    if not (marks := marks_on(old_sheets)):
        return []
    new_sheets = sheets_of([revision])
    successors = _successors(old_sheets, new_sheets)
    if unmarked_sheets_only:
        # A further sheet must not bring back what someone has erased from the others.
        touched = set(Mark.all_objects.filter(sheet__in=new_sheets).values_list("sheet", flat=True))
        successors = {old: new for old, new in successors.items() if new.pk not in touched}
    marked = {(mark.sheet_id, mark.node_id) for mark in marks_on(new_sheets)}
    lacking = [
        mark for mark in marks if (new := successors.get(mark.sheet_id)) and (new.pk, mark.node_id) not in marked
    ]
    return _copy(batch, lacking, old_sheets, successors)


def catch_up(batch: Batch, revision: DrawingRevision, since: DrawingRevision) -> None:
    """A team goes on marking its revision after a newer one is filed. What it drew and erased goes along with it."""
    if since.position >= revision.position:
        return
    old_sheets, new_sheets = sheets_of([since]), sheets_of([revision])
    marks, copies = marks_on(old_sheets), marks_on(new_sheets)
    erased = Mark.all_objects.filter(sheet__revision__drawing=revision.drawing_id).exclude(deleted_at=None)
    withdrawn = set(map(_outline, erased.filter(sheet__revision=since))) - set(map(_outline, marks))
    erased_later = erased.filter(
        sheet__revision__position__gt=since.position,
        sheet__revision__position__lte=revision.position,
        sheet__revision__deleted_at=None,
    )
    settled = set(map(_outline, [*copies, *erased_later]))
    if stale := [mark for mark in copies if not mark.confirmed and _outline(mark) in withdrawn]:
        batch.delete_many(stale)
    if lacking := [mark for mark in marks if _outline(mark) not in settled]:
        _copy(batch, lacking, old_sheets, _successors(old_sheets, new_sheets))


def _outline(mark: Mark) -> tuple[object, ...]:
    """What a mark and its copies have in common."""
    return mark.node_id, mark.shape, *map(tuple, mark.points)


def _copy(
    batch: Batch, marks: Sequence[Mark], old_sheets: Sequence[Sheet], successors: Mapping[UUID, Sheet]
) -> list[Mark]:
    widths = {sheet.pk: sheet.width_pt for sheet in old_sheets}
    return batch.create_many(
        Mark(
            sheet=sheet,
            node_id=mark.node_id,
            shape=mark.shape,
            points=mark.points,
            width_pt=min(max(mark.width_pt * sheet.width_pt / widths[mark.sheet_id], Mark.THINNEST), Mark.THICKEST),
            confirmed=False,
        )
        for mark in marks
        if (sheet := successors.get(mark.sheet_id))
    )


def _successors(old_sheets: Sequence[Sheet], new_sheets: Sequence[Sheet]) -> dict[UUID, Sheet]:
    """Sheets are paired by the tags that they share, as one may have been put in between. The rest go by number."""
    keys = defaultdict(set)
    for sheet, key in TagPlace.objects.filter(sheet__in=[*old_sheets, *new_sheets]).values_list("sheet", "key"):
        keys[sheet].add(key)

    def likeness(pair: tuple[Sheet, Sheet]) -> tuple[int, bool]:
        old, new = keys[pair[0].pk], keys[pair[1].pk]
        shared = len(old & new)
        return shared * (shared >= LEAST_SHARED * min(len(old), len(new))), pair[0].number == pair[1].number

    pairs = [(old, new) for old in old_sheets for new in new_sheets if any(likeness((old, new)))]
    successors: dict[UUID, Sheet] = {}
    for old, new in sorted(pairs, key=likeness, reverse=True):
        if old.pk not in successors and new not in successors.values():
            successors[old.pk] = new
    return successors
