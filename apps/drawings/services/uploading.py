"""Files on their way in: keeping one, starting its jobs, and giving it up."""

import mimetypes
from collections.abc import Iterable

from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone

from apps.core import jobs
from apps.core.access import Actor
from apps.core.errors import WHOLE_ROW, Invalid
from apps.core.files import keep_content, safe_file_name
from apps.core.models import Job, Plant, StoredFile
from apps.core.roles import Need
from apps.core.writing import Batch, writing
from apps.drawings import reading
from apps.drawings.jobs import READ, TILES
from apps.drawings.models import DrawingFile, Sheet

TOO_LARGE = f"This file is larger than the limit of {reading.MOST_BYTES >> 20:,} MB. Split it into smaller files."


def upload(actor: Actor, plant: Plant, sent: UploadedFile) -> DrawingFile:
    """Keeps the file and starts to read it. Nothing in it is opened here."""
    actor.require(Need.EDIT, plant)
    if not sent.size or sent.file is None:
        raise Invalid.of("file", "This file is empty.")
    if sent.size > reading.MOST_BYTES:
        raise Invalid.of("file", TOO_LARGE)
    name = safe_file_name(sent.name or "")
    # Before the plant is locked, as a large file takes its time.
    sha256 = keep_content(sent.file)
    with writing(actor, plant, f"Uploaded the drawing file “{name}”") as batch:
        for twin in DrawingFile.objects.filter(plant=plant, sha256=sha256).select_related("job"):
            _refuse_twin(twin)
        kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
        stored = StoredFile.objects.create(plant=plant, name=name, content_type=kind, sha256=sha256, size=sent.size)
        row = batch.create(DrawingFile(file=stored, name=name, sha256=sha256))
        _start_reading(batch, row)
    return DrawingFile.objects.select_related("job", "plant").get(pk=row.pk)


def _refuse_twin(twin: DrawingFile) -> None:
    """A file may come again once some of its sheets have been discarded or deleted."""
    kept = twin.sheets.select_related("revision__drawing").order_by("index").first()
    if twin.state == "reading":
        raise Invalid.of("file", f"This file is being read already, as “{twin.name}”.")
    if kept and twin.is_read and not Sheet.all_objects.filter(file=twin).exclude(deleted_at=None).exists():
        fate = f"It holds {kept.revision}." if kept.revision else "Its sheets wait to be confirmed."
        raise Invalid.of("file", f"This file was uploaded before, as “{twin.name}”. {fate}")


def _start_reading(batch: Batch, file: DrawingFile) -> None:
    title, arguments = f"Reading “{file.name}”", {"file": str(file.pk)}
    job = jobs.enqueue(READ, actor=batch.actor, plant=batch.plant, title=title, arguments=arguments)
    DrawingFile.objects.filter(pk=file.pk).update(job=job)


def read_again(actor: Actor, plant: Plant, files: Iterable[DrawingFile]) -> int:
    """With today's tags and pattern. Returns how many were started, which leaves out those being read."""
    with writing(actor, plant, "Read drawing files again") as batch:
        idle = [file for file in map(batch.current, files) if file.state != "reading"]
        for file in idle:
            _start_reading(batch, file)
    return len(idle)


def remake_tiles(actor: Actor, sheet: Sheet) -> Job:
    """Anyone who may look at the sheet may ask. Those who ask at once share a job."""
    arguments = {"sheet": str(sheet.pk)}
    unfinished = Job.objects.filter(plant=sheet.plant, kind=TILES.name, state__in=[Job.State.QUEUED, Job.State.RUNNING])
    return unfinished.filter(arguments__sheet=arguments["sheet"]).first() or jobs.enqueue(
        TILES, actor=actor, plant=sheet.plant, title=f"Preparing {sheet}", arguments=arguments
    )


def discard_sheets(batch: Batch, sheets: Iterable[Sheet]) -> None:
    """Sheets that nobody has filed, such as a set's cover. A file goes with the last of its sheets."""
    sheets = [batch.current(sheet) for sheet in sheets]
    if filed := next((sheet for sheet in sheets if sheet.revision_id), None):
        raise Invalid.of(WHOLE_ROW, f"This sheet has been filed, as {filed}. Delete that revision instead.")
    batch.delete_many(sheets)
    for file in DrawingFile.objects.filter(pk__in={sheet.file_id for sheet in sheets}).select_related("job"):
        if file.state == "read" and not file.sheets.exists():
            discard_file(batch, file)


def discard_file(batch: Batch, file: DrawingFile) -> None:
    """Refused while a drawing has one of its sheets. If none ever had, its bytes leave the disk and the backups."""
    batch.delete_many(list(file.sheets.filter(revision=None)))
    batch.delete(file)
    if file.job:
        jobs.cancel(file.job)
    if not Sheet.all_objects.filter(file=file).exclude(revision=None).exists():
        StoredFile.objects.filter(pk=file.file_id).update(expires_at=timezone.now())
