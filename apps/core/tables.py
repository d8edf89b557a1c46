"""Bringing a database up to date."""

from django.apps import apps
from django.core.management import call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model


def migrate() -> None:
    if not connection.introspection.table_names():
        _make_from_models()
    call_command("migrate", interactive=False, verbosity=0)


def _make_from_models() -> None:
    """Many times quicker than replaying every migration. A test holds the two ways to the same tables."""
    graph, record = MigrationLoader(None).graph, MigrationRecorder.Migration
    in_order = {key: None for leaf in graph.leaf_nodes() for key in graph.forwards_plan(leaf)}
    models: list[type[Model]] = [record, *apps.get_models()]
    with connection.schema_editor() as editor:
        for model in models:
            if model._meta.can_migrate(connection):
                editor.create_model(model)
        record.objects.bulk_create(record(app=app, name=name) for app, name in in_order)
