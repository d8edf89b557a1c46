"""The stages of an import: upload, choose, preview, commit."""

from contextlib import suppress
from dataclasses import asdict, replace
from datetime import timedelta
from typing import IO, Any

from django.db import transaction
from django.utils import timezone

from apps.core.access import Actor
from apps.core.database import consistent_read
from apps.core.errors import Invalid
from apps.core.files import safe_file_name
from apps.core.models import Plant, User
from apps.core.roles import Need
from apps.core.wording import first_few

from .base import ImportKind, Outcome, Source
from .comparison import Comparison, check_decisions
from .kinds import all_kinds
from .models import Upload
from .reader import Refusal
from .reading import Choices, Reading, read

KEPT_FOR = timedelta(days=1)
MOST_WAITING = 50
MOST_ROWS_REHEARSED = 2000


def start_import(
    actor: Actor, plant: Plant, kind: ImportKind, file_name: str, file: IO[bytes]
) -> tuple[Upload, Reading]:
    """A file that cannot be read at all is refused here, and not kept."""
    actor.require(Need.EDIT, plant)
    if Upload.objects.filter(plant=plant, outcome__isnull=True).count() >= MOST_WAITING:
        raise Invalid.of("file", f"{MOST_WAITING} files are waiting to be imported. Finish or discard some first.")
    data = file.read(kind.limits.file_bytes + 1)
    upload = Upload(plant=plant, kind=kind.name, file_name=safe_file_name(file_name), created_by_name=actor.name[:200])
    reading = read(kind, data, Source(upload.file_name, plant))
    if reading.refusal and not reading.sheets:
        raise Invalid.of("file", reading.refusal)
    upload.path.parent.mkdir(parents=True, exist_ok=True)
    try:
        upload.path.write_bytes(data)
        upload.save(force_insert=True)
    except BaseException:
        upload.path.unlink(missing_ok=True)
        raise
    return upload, reading


def kind_of(upload: Upload) -> ImportKind:
    return all_kinds()[upload.kind]


def choose(upload: Upload, **changes: Any) -> None:
    """Columns belong to a sheet and its header, so choosing either anew forgets them."""
    check_decisions(changes.get("decisions", {}))
    choices = Choices(**upload.choices)
    if changes.get("sheet", choices.sheet) != choices.sheet:
        choices = replace(choices, header_row=None, columns={})
    if changes.get("header_row", choices.header_row) != choices.header_row:
        choices = replace(choices, columns={})
    upload.choices = asdict(replace(choices, **changes))
    upload.save(update_fields=["choices"])


def read_upload(upload: Upload, person: User | None = None) -> Reading:
    """`person` is whoever reads it on the pages."""
    try:
        data = upload.path.read_bytes()
    except FileNotFoundError:
        raise Invalid.of("file", "The uploaded file is no longer kept. Upload it again.") from None
    source = Source(upload.file_name, upload.plant, attended=bool(person), units=person.units if person else "si")
    return read(kind_of(upload), data, source, Choices(**upload.choices))


def compare(kind: ImportKind, reading: Reading) -> Comparison | None:
    if reading.source.plant is None or reading.stopped:
        return None
    with consistent_read():
        comparison = kind.compare(reading.rows, reading.source)
    if comparison and comparison.lapsed:
        reading.findings.warn(f"These decisions no longer apply: {first_few(comparison.lapsed, 5)}.")
    return comparison


def commit_reading(actor: Actor, kind: ImportKind, reading: Reading, seen: str | None = None) -> Outcome:
    """All or nothing. With `seen`, only if it does what that preview showed."""
    assert reading.source.plant is not None
    actor.require(Need.EDIT, reading.source.plant)
    if reading.stopped:
        errors: dict[str, list[str]] = {}
        for problem in (problem for problem in reading.findings.listed() if problem.stops):
            place = ".".join(str(part) for part in (problem.row, problem.column) if part)
            errors.setdefault(place or "file", []).append(problem.message)
        raise Invalid(errors)
    try:
        with transaction.atomic():
            return kind.commit(reading.rows, replace(reading.source, seen=seen), actor)
    except Refusal as refusal:
        raise Invalid.of("file", str(refusal)) from None


def foresee(kind: ImportKind, reading: Reading) -> Outcome | None:
    if reading.source.plant is None or reading.stopped:
        return None
    try:
        return kind.foresee(reading.rows, reading.source)
    except Refusal as refusal:
        reading.findings.error(str(refusal))
        return None


def rehearse(actor: Actor, kind: ImportKind, reading: Reading, seen: str | None = None) -> Outcome | None:
    """What the commit would do. Unless the kind can tell, it is done and rolled back, which holds the lock."""
    plant = reading.source.plant
    if plant is None or reading.stopped:
        return None
    outcome = foresee(kind, reading)
    if outcome or reading.stopped or max(len(reading.rows), len(reading.table or ())) > MOST_ROWS_REHEARSED:
        return outcome
    sequence = plant.audit_sequence
    try:
        with transaction.atomic():
            outcome = commit_reading(actor, kind, reading, seen)
            transaction.set_rollback(True)
    except Invalid as error:
        for message in error.messages:
            reading.findings.error(message)
        return None
    finally:
        plant.audit_sequence = sequence
    return outcome


def commit_upload(actor: Actor, upload: Upload, reading: Reading, seen: str | None = None) -> None:
    """Committing again changes nothing, so a double click or a retry is harmless."""
    actor.require(Need.EDIT, upload.plant)
    with transaction.atomic():
        upload.outcome = Upload.objects.select_for_update().get(pk=upload.pk).outcome
        if upload.outcome is None:
            upload.outcome = asdict(commit_reading(actor, kind_of(upload), reading, seen))
            upload.save(update_fields=["outcome"])
    with suppress(OSError):
        upload.path.unlink()


def discard(upload: Upload) -> None:
    upload.path.unlink(missing_ok=True)
    upload.delete()


def discard_old_uploads() -> None:
    for upload in Upload.objects.filter(created_at__lt=timezone.now() - KEPT_FOR):
        discard(upload)
