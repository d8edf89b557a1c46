"""Brings a draft into a study: adds what is new, and leaves alone what people have done since."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any
from uuid import UUID, uuid5

from apps.core.errors import Invalid
from apps.core.models import RowListField
from apps.core.models.rows import plain
from apps.core.wording import folded
from apps.core.writing import Batch, Edit
from apps.core.writing.validation import reference_fields
from apps.exchange.reader import Refusal
from apps.exchange.reader.cells import quoted
from apps.studies.models import Study

from .draft import Draft, Record
from .parts import PART_OF, PARTS, Part
from .plant_rows import PlantRows

_SAMPLE = 20
# An import never rewrites these in a row that exists.
_SETTLED = frozenset(["position", "number", "author", "node", "layer", "library_entry", "hazop_seen"])


def derived_id(study: Study, part: str, key: str) -> UUID:
    return uuid5(study.pk, f"{part}/{key}")


def likely_study(draft: Draft, studies: Sequence[Study]) -> Study | None:
    """The study that the file was exported from, or that has most of its rows from an earlier import."""
    for study in studies:
        if str(study.pk) == draft.study.get("id"):
            return study
    names = ("consequence", "lopa_cause", "cause", "deviation", "node")
    part = next((part for name in names for part in PARTS if part.name == name and draft.records[name]), None)
    if part is None:
        return None
    keys = list(draft.records[part.name])
    keys = keys[:: 1 + len(keys) // _SAMPLE]
    owners = {derived_id(study, part.name, key): study for study in studies[:1000] for key in keys}
    found = Counter(
        owners[pk] for pk in part.model.all_objects.filter(pk__in=list(owners)).values_list("pk", flat=True)
    )
    return next((study for study, count in found.most_common(1) if 2 * count >= len(keys)), None)


class Merge:
    def __init__(self, batch: Batch, study: Study, draft: Draft, file_wins: bool) -> None:
        self.batch, self.study, self.draft, self.file_wins = batch, study, draft, file_wins
        self.ids: dict[str, dict[str, UUID]] = defaultdict(dict)
        """For each part, the live row of each key."""
        self.added: set[UUID] = set()
        self.tally: Counter[str] = Counter()
        self.differing: list[str] = []
        self.plant_rows = PlantRows(batch, study, self._values)

    def run(self) -> None:
        for part in PARTS:
            if self.draft.records[part.name]:
                self._merge(part)

    def counts(self) -> dict[str, int]:
        return dict(self.tally + self.plant_rows.tally) or {"rows added": 0}

    def remarks(self) -> list[str]:
        remarks = self.plant_rows.remarks()
        if self.differing:
            outcome = (
                "now say what the file says" if self.file_wins else "differ from the file, and were left as they are"
            )
            remarks.append(f"{len(self.differing):,} row(s) {outcome}: {'; '.join(self.differing[:10])}.")
        return remarks

    def _merge(self, part: Part) -> None:
        records = [record for record in self.draft.records[part.name].values() if self._has_parent(part, record)]
        matches = self._matches(part, records)
        new = [record for record in records if record.key not in matches]
        kept = [(record, row) for record in records if (row := matches.get(record.key)) and not row.deleted_at]
        self.ids[part.name] |= {record.key: row.pk for record, row in kept}
        with _located(part, new):
            self.plant_rows.provide(part.model, [record.values for record in new])
            rows = [self._new_row(part, record) for record in new]
            self.plant_rows.complete(rows)
            self.batch.create_many(rows)
        if part.in_order_made:  # Derived ids are in no order, so the rows' ages must be.
            for number, row in enumerate(rows):
                row.created_at += timedelta(microseconds=number)
            part.model.objects.bulk_update(rows, ["created_at"], batch_size=500)
        self.ids[part.name] |= {record.key: row.pk for record, row in zip(new, rows, strict=True)}
        self.added.update(row.pk for row in rows)
        self._reconcile(part, kept)
        self.tally[f"{part.plural} added"] = len(new)
        self.tally[f"{part.plural} already there"] = len(kept)
        self.tally[f"{part.plural} deleted since, and left out"] = len(matches) - len(kept)

    def _has_parent(self, part: Part, record: Record) -> bool:
        """What lay under a row that has been deleted stays out with it."""
        named = [name for name in part.parents if record.values.get(name)]
        return all(self._reference(part.model, name, record.values[name]) for name in named)

    def _matches(self, part: Part, records: list[Record]) -> dict[str, Any]:
        """By id first, which survives any edit. Then by wording, among the rows that no id has claimed."""
        stored = part.model.all_objects.filter(**{part.study: self.study})
        related = [lookup.split("__")[0] for lookup in part.wording if "__" in lookup]
        free = {row.pk: row for row in (stored.select_related(*related) if related else stored)}
        matches = {}
        for record in records if free else ():
            row = free.pop(derived_id(self.study, part.name, record.key), None)
            with suppress(ValueError):
                row = row or free.pop(UUID(record.key), None)
            if row:
                matches[record.key] = row
        by_wording: dict[tuple[str, ...], deque[Any]] = defaultdict(deque)
        for row in free.values():
            if not row.deleted_at:
                by_wording[tuple(_stored_value(row, lookup) for lookup in (*part.parents, *part.wording))].append(row)
        for record in records if by_wording else ():
            if record.key not in matches and (alike := by_wording.get(self._wording(part, record))):
                matches[record.key] = alike.popleft()
        return matches

    def _wording(self, part: Part, record: Record) -> tuple[str, ...]:
        words = []
        for lookup in (*part.parents, *part.wording):
            name, _, inner = lookup.partition("__")
            value = record.values.get(name)
            if name in part.parents:
                value = self._reference(part.model, name, value)
            words.append(folded(value.get(inner) if isinstance(value, dict) else value))
        return tuple(words)

    def _new_row(self, part: Part, record: Record) -> Any:
        values = self._values(part.model, record.values)
        if part.study == "study":
            values["study_id"] = self.study.pk
        values |= {"created_at": self.batch.now, "updated_at": self.batch.now}  # Cheaper than their defaults.
        return part.model(id=derived_id(self.study, part.name, record.key), **values)

    def _values(self, model: Any, given: dict[str, Any]) -> dict[str, Any]:
        """A record's values as the model takes them."""
        values = {}
        references = reference_fields(model)
        for field in model.content_fields():
            if field.name in given and field.name not in ("study", "position"):
                value = given[field.name]
                if isinstance(field, RowListField):
                    found = (
                        self._reference(model, field.name, each) for each in (value if isinstance(value, list) else ())
                    )
                    value = [str(pk) for pk in found if pk]
                elif field in references:
                    value = self._reference(model, field.name, value)
                values[field.attname] = value
        return values | self.plant_rows.figure_in_place_of_library(model, given)

    def _reference(self, model: Any, name: str, value: Any) -> UUID | None:
        if not value:
            return None
        target = reference_fields(model)[model._meta.get_field(name)]
        if target in PART_OF:
            return self.ids[PART_OF[target].name].get(str(value))
        return self.plant_rows.find(target, value)

    def _reconcile(self, part: Part, kept: list[tuple[Record, Any]]) -> None:
        """A blank in the file never clears a value, and a list only grows."""
        edits, edited = [], []
        if self.file_wins:
            tags = [
                {name: value for name, value in record.values.items() if name not in _SETTLED} for record, _ in kept
            ]
            self.plant_rows.provide(part.model, tags)
        for record, row in kept:
            given = {name: value for name, value in record.values.items() if name not in _SETTLED.union(part.parents)}
            changes = _changes(row, self._values(part.model, given) | _own_pfd(row, record))
            linked = {
                name: getattr(row, name) + new
                for name, value in changes.items()
                if isinstance(value, list) and (new := [pk for pk in value if UUID(pk) in self.added])
            }
            if changes != linked:
                self.differing.append(f"row {record.row}" if record.row else quoted(str(row)))
            if taken := changes if self.file_wins else linked:
                edits.append(Edit(row, taken))
                edited.append(record)
        with _located(part, edited):
            self.batch.update_many(edits)


def _stored_value(row: Any, lookup: str) -> str:
    name, _, inner = lookup.partition("__")
    return folded(getattr(getattr(row, name), inner, "") if inner else row.serializable_value(name))


def _own_pfd(row: Any, record: Record) -> dict[str, Any]:
    """A layer may serve other causes, so another figure in the file is one for this credit alone."""
    layer = record.values.get("layer")
    if isinstance(layer, dict) and record.values.get("pfd") is None and row.layer.pfd is not None:
        return {"pfd": layer.get("pfd")} if row.pfd is not None or layer.get("pfd") != row.layer.pfd else {}
    return {}


def _changes(row: Any, values: dict[str, Any]) -> dict[str, Any]:
    changes = {}
    for field in row.content_fields():
        value, stored = values.get(field.attname), getattr(row, field.attname)
        if isinstance(field, RowListField):
            value = list(dict.fromkeys(stored + (value or [])))
        if value is not None and value != "" and plain(value) != plain(stored):
            changes[field.name] = value
    return changes


@contextmanager
def _located(part: Part, records: list[Record]) -> Iterator[None]:
    """Says where in the file the write path found a fault."""
    try:
        yield
    except Invalid as error:
        place, messages = next(iter(error.errors.items()))
        index, _, field = place.partition(".")
        record = records[int(index)] if index.isdigit() and int(index) < len(records) else None
        where = f"Row {record.row}" if record and record.row else f"One of the {part.plural}"
        raise Refusal(f"{where} cannot be stored ({field.replace('_', ' ') or place}). {messages[0]}") from error
