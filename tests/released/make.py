"""Writes the fixtures of a release: `python -m tests.released.make`. Those of earlier releases are never made again."""

import json
import os
import tempfile
import tomllib
import zipfile
from pathlib import Path

HERE = Path(__file__).parent
VERSION = tomllib.loads((HERE.parent.parent / "pyproject.toml").read_text())["project"]["version"]


def fill():
    from apps.core import jobs
    from apps.core.access import Actor
    from apps.core.models import Job, User
    from apps.core.tokens import create_token
    from apps.examples.catalogue import load_example
    from apps.hazop.models import Study
    from apps.plants.people import add_member
    from apps.rbi.models import Assessment
    from apps.reviews import selectors, services

    load_example("heat-exchanger")
    for code, model in (("flare-drum", Study), ("fuel-gas-scrubber", Assessment)):
        plant = load_example(code)
        for role in ("engineer", "supervisor"):
            add_member(Actor.system(), plant, username=role, name=role.title(), role=role)
        engineer, supervisor = (Actor.of_user(User.objects.get(username=name)) for name in ("engineer", "supervisor"))
        create_token(Actor.system(), plant, "Maintenance system", "feed")
        revision = services.submit(engineer, model.objects.get(plant=plant))
        for point in selectors.open_points(selectors.snapshot_of(revision)):
            services.acknowledge(supervisor, revision, point.key)
        services.approve(supervisor, revision)
    for job in Job.objects.all():
        jobs.execute(job.pk)


def main():
    import django
    from django.apps import apps
    from django.core.management import call_command
    from django.db import connection

    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(
            SAFETYWEB_DATA=folder, DATABASE_URL="", REDIS_URL="", DJANGO_SETTINGS_MODULE="safetyweb.settings"
        )
        django.setup()
        call_command("migrate", verbosity=0)
        fill()
        own = [model for model in apps.get_models() if model.__module__.startswith("apps.")]
        counts = {model._meta.label_lower: model._base_manager.count() for model in own}
        call_command("backup", HERE / f"backup-{VERSION}.zip")
        database = Path(connection.settings_dict["NAME"])
        connection.close()
        with zipfile.ZipFile(HERE / f"data-{VERSION}.zip", "x", zipfile.ZIP_LZMA) as archive:
            for path in (database, *Path(folder).glob("files/*/*")):
                archive.write(path, path.relative_to(Path(folder).resolve()))
        (HERE / f"rows-{VERSION}.json").write_text(json.dumps(counts, indent=1) + "\n")


if __name__ == "__main__":
    main()
