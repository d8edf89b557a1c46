from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction

from apps.core.access import Actor
from apps.core.database import chunks, insert_rows, insert_values
from apps.core.errors import Invalid
from apps.core.file_checks import check_plant
from apps.core.files import keep_content
from apps.core.models import AuditChange, AuditEntry, Job, Membership, Plant
from apps.core.roles import Need, Role
from apps.core.writing import writing
from apps.core.writing.audit import Change
from apps.exchange.reader import Refusal
from apps.lopa.copying import carry_acceptances
from apps.plants.models import Criteria

from .copying import give_new_ids
from .document import Document, read_document


def import_plant(actor: Actor, data: bytes, code: str = "", name: str = "") -> Plant:
    """Makes a new plant, of which the importer is the only member. It never changes a plant that exists."""
    if actor.token:
        raise PermissionDenied("A token belongs to one plant and cannot import another. Sign in to do that.")
    try:
        document = read_document(data)
    except Refusal as refusal:
        raise Invalid.of("file", str(refusal)) from None
    if not any(criteria.deleted_at is None for criteria in document.rows.get(Criteria, ())):
        raise Invalid.of("file", "The file has no risk criteria.")
    plant, original = document.plant, document.plant.pk
    origin = {"code": plant.code, "exported_on": document.exported_on, "audit_hash": plant.audit_hash}
    _name(plant, code, name)
    if is_copy := _has_known_ids(document):
        give_new_ids(document, origin["code"])
    for content in document.files.values():
        keep_content(content)
    summary = (
        f"Imported {'a copy of ' if is_copy else ''}the plant “{origin['code']}”, exported on {document.exported_on}"
    )
    try:
        with transaction.atomic():
            _insert(document)
            with writing(Actor(actor.name, actor.user, everywhere=True), plant, summary, need=Need.MANAGE) as batch:
                batch.record(Plant, plant.pk, "update", origin, {"code": plant.code, "name": plant.name})
                if actor.user:
                    batch.create(Membership(user=actor.user, role=Role.ADMIN))
                if is_copy:
                    carry_acceptances(batch, original)
    except IntegrityError:
        raise Invalid.of("file", "The file is damaged: its rows contradict each other.") from None
    actor.forget_roles()
    check_plant(plant)
    return Plant.objects.get(pk=plant.pk)


def _name(plant: Plant, code: str, name: str) -> None:
    for field, value in {"code": code or plant.code, "name": name or plant.name}.items():
        try:
            setattr(plant, field, Plant._meta.get_field(field).clean(value, plant))  # type: ignore[union-attr]
        except ValidationError as error:
            raise Invalid({field: error.messages}) from None
    if Plant.objects.filter(code=plant.code).exists():
        raise Invalid.of("code", f"There is a plant with the code “{plant.code}”. Give another code to import a copy.")
    plant.is_example = False


def _has_known_ids(document: Document) -> bool:
    groups: dict[Any, list[Any]] = {Plant: [document.plant], **document.rows}
    return any(
        model._base_manager.filter(pk__in=chunk).exists()
        for model, rows in groups.items()
        for chunk in chunks(row.pk for row in rows)
    )


def _insert(document: Document) -> None:
    """Rows go in as they were, not through the write path: their history comes with them."""
    plant = document.plant
    plant.save(force_insert=True)
    for job in document.rows.get(Job, ()):
        if not job.ended:
            job.state = Job.State.CANCELLED
    for model, rows in document.rows.items():
        for row in rows:
            row.plant_id = plant.pk
        insert_rows(model, rows)
    for entry, _ in document.audit:
        entry.plant = plant
    AuditEntry.objects.bulk_create([entry for entry, _ in document.audit], batch_size=500)
    changes = ((entry.pk, *change) for entry, changes in document.audit for change in changes)
    for chunk in chunks(changes):
        insert_values(AuditChange, ("entry_id", *Change._fields), chunk)
