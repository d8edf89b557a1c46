"""Reading an uploaded file, and making a sheet's tiles again."""

import contextlib
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.exceptions import PermissionDenied
from django.urls import reverse

from apps.core import jobs
from apps.core.access import Actor
from apps.core.errors import Invalid
from apps.core.files import open_whole
from apps.core.writing import writing
from apps.drawings import reading
from apps.drawings.models import DrawingFile, Sheet
from apps.drawings.models.sheets import tiles_root
from apps.drawings.selectors import tag_pattern
from apps.drawings.services.sheets import keep_sheet
from apps.plants.models import Item

READER = "Drawing reader"


@contextlib.contextmanager
def _refusals_for_the_user() -> Iterator[None]:
    try:
        yield
    except Invalid as error:
        raise jobs.JobError(error.messages[0]) from error
    except (reading.Unreadable, PermissionDenied) as error:
        raise jobs.JobError(str(error)) from error


def _checked_path(file: DrawingFile) -> Path:
    open_whole(file.file, file.sha256).close()
    return file.file.path


def read_file(running: jobs.RunningJob) -> dict[str, Any]:
    """Each sheet is stored as it comes, so that memory does not grow with their count."""
    file = DrawingFile.all_objects.select_related("plant", "file").get(pk=running.arguments["file"])
    plant, reader = file.plant, Actor.system(READER)
    names = Item.objects.filter(plant=plant).values_list("tag", "aliases")
    done, message = 0.0, "Opening the file"

    def report() -> None:
        running.progress(done, message)

    with _refusals_for_the_user():
        try:
            for sheet in reading.read_drawing(
                _checked_path(file),
                known=[name for tag, aliases in names for name in (tag, *aliases)],
                pattern=tag_pattern(plant),
                tiles_into=None if file.is_read else file.tiles_folder,
                check=report,
            ):
                with writing(reader, plant, f"Read page {sheet.index + 1} of “{file.name}”") as batch:
                    keep_sheet(batch, file, sheet)
                done, message = (sheet.index + 1) / sheet.count, f"Read {sheet.index + 1:,} of {sheet.count:,} sheets"
                report()
        except reading.Unreadable as error:
            with writing(reader, plant, f"Could not read “{file.name}”") as batch:
                batch.update(batch.current(file), {"problem": str(error)})
            raise
        with writing(reader, plant, f"Read “{file.name}” to its end") as batch:
            batch.update(batch.current(file), {"is_read": True, "problem": ""})
    return {"url": reverse("drawings:list", args=[plant.code])}


def make_tiles(running: jobs.RunningJob) -> dict[str, Any]:
    sheet = Sheet.all_objects.select_related("plant", "file__file").get(pk=running.arguments["sheet"])
    with _refusals_for_the_user():
        path, folder = _checked_path(sheet.file), sheet.file.tiles_folder
        for _ in reading.read_drawing(path, tiles_into=folder, only=[sheet.index], check=lambda: running.progress(0)):
            running.progress(1)
    return {"url": sheet.get_absolute_url()}


@jobs.periodic("remove-tiles", seconds=24 * 3600)
def remove_unused_tiles() -> None:
    # Listed first: a file's row exists before its folder does.
    folders = list(tiles_root().glob("*"))
    used = set(DrawingFile.objects.values_list("sha256", flat=True))
    for folder in folders:
        if folder.name not in used:
            shutil.rmtree(folder, ignore_errors=True)


READ = jobs.register(jobs.JobKind("read-drawing", jobs.REPORTS, read_file))
TILES = jobs.register(jobs.JobKind("drawing-tiles", jobs.REPORTS, make_tiles))
