from datetime import timedelta

from django.db import migrations
from django.utils import timezone


def start_their_time(apps, schema_editor):
    """From now, so that nobody loses a draft on the day of the upgrade."""
    approved = apps.get_model("reports", "ApprovedReport")._base_manager.values("file")
    pdfs = apps.get_model("core", "StoredFile")._base_manager.filter(content_type="application/pdf")
    pdfs.exclude(pk__in=approved).update(expires_at=timezone.now() + timedelta(days=7))


class Migration(migrations.Migration):
    dependencies = [("reports", "0001_initial"), ("core", "0006_files_that_expire")]

    operations = [migrations.RunPython(start_their_time, migrations.RunPython.noop)]
