import base64
import json
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import IO, Any

from django.utils import timezone

from apps.core.database import consistent_read
from apps.core.files import Damaged, read_whole, unanswered_faults
from apps.core.formats import PLANT_FILE
from apps.core.models import AuditChange, AuditEntry, Plant, StoredFile
from apps.core.models.rows import plain
from apps.core.writing.audit import Change

from .tables import APPLICATION, ENTRY_FIELDS, fields_of, tables

_encode = json.JSONEncoder(separators=(",", ":"), default=plain, ensure_ascii=False).encode


def write_plant(plant: Plant, out: IO[bytes]) -> list[str]:
    """The plant as of one moment, deleted rows included, a row at a time. Returns why any stored file is left out."""
    left_out: list[str] = []
    with consistent_read():
        for piece in _pieces(Plant.objects.get(pk=plant.pk), left_out):
            out.write(piece.encode())
        return unanswered_faults(StoredFile.objects.filter(plant=plant, sha256__in=left_out))


def _pieces(plant: Plant, left_out: list[str]) -> Iterator[str]:
    own = {field.name: getattr(plant, field.attname) for field in fields_of(Plant)}
    head = {"application": APPLICATION, "format": PLANT_FILE.number, "exported_at": timezone.now(), "plant": own}
    yield _encode(head)[:-1]
    yield ',\n"tables":{'
    for number, (label, model) in enumerate(tables().items()):
        fields = fields_of(model)
        rows = model._base_manager.filter(plant=plant).order_by("pk").values_list(*(field.attname for field in fields))
        yield f'{"," if number else ""}\n"{label}":{{"fields":{_encode([field.name for field in fields])},"rows":['
        yield from _lines(rows.iterator(200))
        yield "]}"
    yield '},\n"audit":['
    yield from _lines(_entries(plant))
    yield '],\n"files":['
    yield from _lines(_files(plant, left_out))
    yield "]}\n"


def _lines(values: Iterable[Any]) -> Iterator[str]:
    for number, value in enumerate(values):
        yield (",\n" if number else "\n") + _encode(value)


def _entries(plant: Plant) -> Iterator[dict[str, Any]]:
    changes = AuditChange.objects.filter(entry__plant=plant).order_by("entry__sequence", "pk")
    groups = groupby(changes.values_list("entry__sequence", *Change._fields).iterator(), key=lambda change: change[0])
    sequence, group = next(groups, (None, iter(())))
    for entry in AuditEntry.objects.filter(plant=plant).order_by("sequence").values(*ENTRY_FIELDS).iterator():
        own = []
        if entry["sequence"] == sequence:
            own = [change[1:] for change in group]
            sequence, group = next(groups, (None, iter(())))
        yield entry | {"changes": own}


def _files(plant: Plant, left_out: list[str]) -> Iterator[dict[str, str]]:
    lasting = StoredFile.all_objects.filter(plant=plant, expires_at=None)
    for sha256, stored in sorted({each.sha256: each for each in lasting}.items()):
        try:
            yield {"sha256": sha256, "base64": base64.b64encode(read_whole(stored)).decode()}
        except Damaged:
            left_out.append(sha256)
