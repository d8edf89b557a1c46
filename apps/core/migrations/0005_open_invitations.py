from django.db import migrations
from django.db.models import OuterRef, Subquery


def note_who_invited(apps, schema_editor):
    """An account that has no password yet is taken to be from the first plant that added it."""
    first = apps.get_model("core", "Membership")._base_manager.filter(user=OuterRef("pk")).order_by("created_at")
    waiting = apps.get_model("core", "User").objects.filter(password__startswith="!", is_administrator=False)
    waiting.update(invited_to=Subquery(first.values("plant")[:1]))


class Migration(migrations.Migration):
    dependencies = [("core", "0004_people")]

    operations = [migrations.RunPython(note_who_invited, migrations.RunPython.noop)]
