from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("studies", "0003_recommendation_reference")]

    operations = [
        migrations.AddField(
            model_name="study",
            name="reviewed_on",
            field=models.DateField(
                blank=True,
                help_text="When a team last went through the whole study. Revalidation is due five years later.",
                null=True,
                verbose_name="last team review",
            ),
        ),
    ]
