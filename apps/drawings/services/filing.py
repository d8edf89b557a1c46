"""Making sheets into revisions of drawings, and telling studies which revision they use."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db.models import Max

from apps.core.access import Actor
from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.wording import counted, first_few
from apps.core.writing import Batch, Edit, writing
from apps.drawings.models import DrawingRevision, PlantDrawing, Sheet
from apps.drawings.models.register import label_key, number_key
from apps.drawings.selectors import records_of
from apps.drawings.services.marks import catch_up, take_marks_over
from apps.studies.models import Drawing, Study

_STEP = re.compile(r"([a-z]*)([0-9]*)")


@dataclass(frozen=True)
class Filing:
    """What a person says a sheet is. With `further`, it may join a revision that has been filed before."""

    sheet: Sheet
    number: str
    revision: str
    title: str = ""
    further: bool = False


def file_sheets(
    actor: Actor, plant: Plant, filings: Sequence[Filing], study: Study | None = None
) -> list[DrawingRevision]:
    """All or nothing. Sheets of one number and revision become one revision. Faults are keyed `index.field`.

    The study takes each drawing that it names no revision of yet. It never moves to another revision unasked.
    """
    groups: dict[tuple[str, str], list[Filing]] = defaultdict(list)
    for filing in filings:
        groups[number_key(filing.number), label_key(filing.revision)].append(filing)
    with writing(actor, plant, "") as batch:
        _refuse_faults(batch, filings)
        revisions = [_file(batch, groups[key]) for key in sorted(groups, key=lambda key: (key[0], _order_of(key[1])))]
        for revision in revisions:
            take_marks_over(batch, revision, unmarked_sheets_only=True)
        if study:
            named = {number_key(record.number) for record in study.drawings.exclude(revision="")}
            newest = {revision.drawing.key: revision for revision in revisions}
            use_revisions(batch, study, [revision for key, revision in newest.items() if key not in named])
        batch.summary = f"Filed {counted(len(filings), 'sheet')} as {first_few(list(map(str, revisions)), 3)}"
    return revisions


def _refuse_faults(batch: Batch, filings: Sequence[Filing]) -> None:
    filed = set(DrawingRevision.objects.filter(plant=batch.plant).values_list("drawing__key", "key"))
    waiting = set(Sheet.objects.filter(plant=batch.plant, revision=None).values_list("pk", flat=True))
    errors = {}
    for index, filing in enumerate(filings):
        number, label = number_key(filing.number), label_key(filing.revision)
        if filing.sheet.pk not in waiting:
            errors[f"{index}.sheet"] = ["This sheet has been filed or discarded already."]
        waiting.discard(filing.sheet.pk)
        if not number:
            errors[f"{index}.number"] = ["Give the drawing's number."]
        if not label:
            errors[f"{index}.revision"] = ["Give the revision. If the sheet shows none, 0 or its date will do."]
        if (number, label) in filed and not filing.further:
            taken = f"{filing.number} has a revision {filing.revision} already."
            errors[f"{index}.further"] = [f"{taken} Give another, or add this to it as a further sheet."]
    if errors:
        raise Invalid(errors)


def _order_of(key: str) -> tuple[bool, int, str, int]:
    """Lettered revisions usually come before numbered ones.

    >>> sorted(["1", "aa", "10", "b", "2", "a2", "a10", "0"], key=_order_of)
    ['a2', 'a10', 'b', 'aa', '0', '1', '2', '10']
    """
    letters, digits = parts.groups() if (parts := _STEP.fullmatch(key)) else (key, "")
    return not letters, len(letters), letters, int(digits or 0)


def _position(drawing: PlantDrawing, key: str) -> float:
    """Last, unless the latest revisions are lettered or numbered in the same way and are higher."""

    def style(label: str) -> tuple[bool, ...] | None:
        return tuple(map(bool, parts.groups())) if (parts := _STEP.fullmatch(label)) else None

    earlier = list(drawing.revisions.all())
    later = None
    while earlier and style(key) and style(key) == style(earlier[-1].key):
        if _order_of(key) > _order_of(earlier[-1].key):
            break
        later = earlier.pop()
    if later is None:
        return earlier[-1].position + 1 if earlier else 1
    return (earlier[-1].position + later.position) / 2 if earlier else later.position - 1


def _file(batch: Batch, filings: Sequence[Filing]) -> DrawingRevision:
    first = filings[0]
    title = next((filing.title for filing in filings if filing.title), "")
    drawing = PlantDrawing.objects.filter(plant=batch.plant, key=number_key(first.number)).first()
    drawing = drawing or batch.create(PlantDrawing(number=first.number, title=title))
    if title and not drawing.title:
        drawing = batch.update(drawing, {"title": title})
    key = label_key(first.revision)
    revision = drawing.revisions.filter(key=key).first() or batch.create(
        DrawingRevision(drawing=drawing, label=first.revision, position=_position(drawing, key))
    )
    revision.plant = batch.plant
    last = revision.sheets.aggregate(last=Max("number"))["last"] or 0
    batch.update_many(
        [Edit(filing.sheet, {"revision": revision, "number": at}) for at, filing in enumerate(filings, last + 1)]
    )
    return revision


def use_revisions(batch: Batch, study: Study, revisions: Iterable[DrawingRevision]) -> None:
    """The study's record of each drawing comes to name that revision, and is added if it has none."""
    records = defaultdict(list)
    for record in study.drawings.all():
        records[number_key(record.number)].append(record)
    for revision in map(batch.current, revisions):
        drawing, own = revision.drawing, records[revision.drawing.key]
        if any(label_key(record.revision) == revision.key for record in own):
            continue
        if own:
            if left := drawing.revisions.filter(key=label_key(own[-1].revision)).first():
                catch_up(batch, revision, since=left)
            own[-1] = batch.update(own[-1], {"revision": revision.label, "title": own[-1].title or drawing.title})
        else:
            named = Drawing(study=study, number=drawing.number, title=drawing.title, revision=revision.label)
            own.append(batch.create(named))


def follow_correction(batch: Batch, records: Sequence[Drawing], field: str, value: str) -> None:
    """Studies name a revision in words, so a correction of those words goes to them too."""
    if frozen := next((record.study for record in records if record.study.archived), None):
        raise Invalid.of("row", f"The archived study “{frozen}” names this. Reopen it first.")
    batch.update_many([Edit(record, {field: value}) for record in records])


def studies_using(row: object) -> str | None:
    """What keeps a drawing or a revision from being deleted."""
    if isinstance(row, PlantDrawing):
        kept = {revision.key for revision in row.revisions.all()}
        records = [each for each in records_of(row.plant, row.key) if label_key(each.revision) in kept]
    elif isinstance(row, DrawingRevision):
        records = records_of(row.plant, row.drawing.key, row.key)
    else:
        return None
    return first_few([f"study “{record.study}”" for record in records], 5) or None
