"""What today's code writes, given the newest release's plants."""

import io
import json

from apps.core.access import Actor
from apps.core.backup import back_up
from apps.core.models import Plant
from apps.exchange.plant_file import import_plant, write_plant
from tests.released.answers import as_of, draft_snapshots
from tests.released.fixtures import VERSIONS, answers_of, plant_files
from tests.released.shapes import backup_shape, plant_file_shape, snapshot_shape


def import_plants(version):
    return [import_plant(Actor.system(), file) for file in plant_files(version).values()]


def exported(plant):
    write_plant(plant, out := io.BytesIO())
    return json.loads(out.getvalue())


def written_shapes(folder):
    """By format and number. The newest release's plants must have been imported."""
    with as_of(answers_of(VERSIONS[-1])["moment"]):
        drafts = list(draft_snapshots().values())
    files = [exported(plant) for plant in Plant.objects.all()]
    back_up(folder / "backup.zip")
    number, shape = backup_shape(folder / "backup.zip")
    return {
        ("snapshot", drafts[0]["format"]): snapshot_shape(drafts),
        ("plant-file", files[0]["format"]): plant_file_shape(files),
        ("backup", number): shape,
    }
