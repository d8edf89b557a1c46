"""What all the rows of a study have in common."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, ClassVar, NamedTuple, Self
from uuid import UUID

from django.db import models

from apps.core.database import chunks
from apps.core.models import Plant, Row
from apps.core.writing.validation import reference_fields

ARCHIVED = "This study is archived. Reopen it to make changes."

Fault = tuple[int, str, str]


class Home(NamedTuple):
    """The study that a row belongs to."""

    study_id: UUID
    archived: bool
    criteria_id: UUID


class StudyRow(Row):
    """A row that lies in one study, refers to no other study's rows, and is frozen while its study is archived."""

    # The lookup from this model to its study. Its first step is the row's parent.
    study_path: ClassVar[str] = "study"

    # The stored content while an edit is being checked; empty for a new row.
    _before: dict[str, Any]

    class Meta:
        abstract = True

    @classmethod
    def parent_field(cls) -> Any:
        return cls._meta.get_field(cls.study_path.partition("__")[0])

    @property
    def parent_id(self) -> UUID:
        return getattr(self, self.parent_field().attname)

    def derive(self, before: dict[str, Any] | None) -> None:
        self._before = before or {}

    @classmethod
    def homes(cls, parent_ids: Iterable[UUID]) -> dict[UUID, Home]:
        """The study of each of these parents."""
        rest = cls.study_path.partition("__")[2]
        columns = [f"{rest}__{name}" if rest else name for name in ("id", "archived", "criteria_id")]
        parents = cls.parent_field().related_model.all_objects
        found = (
            row for chunk in chunks(set(parent_ids)) for row in parents.filter(pk__in=chunk).values_list("pk", *columns)
        )
        return {pk: Home(*home) for pk, *home in found}

    def home(self) -> Home:
        return self.homes([self.parent_id])[self.parent_id]

    def closed_to_attachments(self) -> str:
        return ARCHIVED if self.home().archived else ""

    @classmethod
    def check_rows(cls, plant: Plant, rows: Sequence[Self]) -> dict[str, list[str]]:
        parent = cls.parent_field().name
        former = [UUID(row._before.get(parent) or str(row.parent_id)) for row in rows]
        by_parent = cls.homes([*former, *(row.parent_id for row in rows)])
        homes = [by_parent[row.parent_id] for row in rows]
        faults = [(index, "row", ARCHIVED) for index, home in enumerate(homes) if home.archived]
        faults += [
            (index, parent, "A row cannot move to another study.")
            for index, home in enumerate(homes)
            if by_parent[former[index]].study_id != home.study_id
        ]
        faults += [*cls._foreign_references(rows, homes), *cls.faults_in_study(rows, homes)]
        return {f"{index}.{field}": [message] for index, field, message in faults}

    @classmethod
    def faults_in_study(cls, rows: Sequence[Self], homes: Sequence[Home]) -> Iterable[Fault]:
        return ()

    @classmethod
    def _foreign_references(cls, rows: Sequence[Self], homes: Sequence[Home]) -> Iterator[Fault]:
        for link, target in reference_fields(cls).items():
            if link == cls.parent_field() or not issubclass(target, StudyRow):
                continue
            named = [_ids(getattr(row, link.attname)) - _ids(row._before.get(link.name)) for row in rows]
            studies = {
                str(pk): study_id
                for chunk in chunks(set().union(*named))
                for pk, study_id in target.all_objects.filter(pk__in=chunk).values_list("pk", target.study_path)
            }
            for index, ids in enumerate(named):
                if any(studies[pk] != homes[index].study_id for pk in ids):
                    yield index, link.name, f"This {target._meta.verbose_name} belongs to another study."


def _ids(value: Any) -> set[str]:
    return set() if value is None else set(value) if isinstance(value, list) else {str(value)}


class OrderedRow(StudyRow):
    # Fractional, so that a row goes between two others without touching them.
    position = models.FloatField(blank=True, help_text="Siblings are ordered by this. If left out, the row goes last.")

    class Meta:
        abstract = True

    @classmethod
    def before_create(cls, plant: Plant, rows: Sequence[Self]) -> None:
        parent = cls.parent_field().attname
        last: dict[str, float] = {}
        for chunk in chunks({row.parent_id for row in rows if row.position is None} - {None}):
            siblings = cls.all_objects.filter(**{f"{parent}__in": chunk}).order_by().values_list(parent)
            last |= {str(pk): highest for pk, highest in siblings.annotate(models.Max("position"))}
        for row in rows:
            highest = last.get(str(row.parent_id), 0)
            if row.position is None:
                row.position = highest + 1
            last[str(row.parent_id)] = max(highest, row.position)
