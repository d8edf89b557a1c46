from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("reviews", "0004_weekly_digest")]

    operations = [
        migrations.AddField(
            model_name="revision",
            name="reviewed_on",
            field=models.DateField(blank=True, null=True, verbose_name="last team review"),
        ),
    ]
