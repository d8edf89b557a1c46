"""Writes a release's fixtures: `python -m tests.released.make`, with that release's code. They are never made again."""

import json
import os
import tempfile
import tomllib
import zipfile
from contextlib import contextmanager
from pathlib import Path

HERE = Path(__file__).parent
VERSION = tomllib.loads((HERE.parent.parent / "pyproject.toml").read_text())["project"]["version"]


def pack(target, root, paths):
    with zipfile.ZipFile(target, "x", zipfile.ZIP_LZMA) as archive:
        for path in paths:
            archive.write(path, path.relative_to(root))


def write(data, target):
    from django.contrib.sessions.models import Session
    from django.core.management import call_command
    from django.db import connection

    from apps.exchange.plant_file.tables import own_models
    from tests.released.answers import answers
    from tests.released.fill import ADMINISTRATOR, fill

    codes, moment = fill()
    counts = {name: model._base_manager.count() for name, model in own_models().items()}
    assert [label for label, count in counts.items() if not count] == ["exchange.upload"], counts
    (data / "answers.json").write_text(json.dumps(answers(ADMINISTRATOR, moment) | {"counts": counts}))
    Session.objects.all().delete()
    target.mkdir()
    pack(target / "answers.zip", data, [data / "answers.json"])
    for code in codes:
        call_command("export_plant", code, data / f"{code}.json")
    pack(target / "plants.zip", data, [data / f"{code}.json" for code in codes])
    call_command("backup", target / "backup.zip")
    database = Path(connection.settings_dict["NAME"])
    connection.close()
    pack(target / "data.zip", data, [database, *data.glob("files/*/*")])


@contextmanager
def scratch_installation():
    import django

    from apps.core import tables

    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(
            SAFETYWEB_DATA=folder, DATABASE_URL="", REDIS_URL="", DJANGO_SETTINGS_MODULE="safetyweb.settings"
        )
        django.setup()
        tables.migrate()
        yield Path(folder).resolve()


if __name__ == "__main__":
    with scratch_installation() as data:
        write(data, HERE / VERSION)
