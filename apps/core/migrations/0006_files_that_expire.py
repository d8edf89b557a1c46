from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0005_open_invitations"),
    ]

    operations = [
        migrations.AddField(
            model_name="storedfile",
            name="expires_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
    ]
