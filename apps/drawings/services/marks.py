"""Taking a drawing's marks over to its next revision."""

from collections import defaultdict
from collections.abc import Sequence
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
        if (sheet := successors.get(mark.sheet_id)) and (sheet.pk, mark.node_id) not in marked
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
