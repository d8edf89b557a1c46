"""The same columns, which now name the models of `studies`."""

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    run_before = [("hazop", "0002_hand_over_studies")]

    dependencies = [("lopa", "0001_initial"), ("studies", "0001_initial")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="acceptance",
                    name="study",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="studies.study"
                    ),
                ),
                migrations.AlterField(
                    model_name="layer",
                    name="safeguard",
                    field=models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="layers",
                        to="studies.safeguard",
                        verbose_name="HAZOP safeguard",
                    ),
                ),
                migrations.AlterField(
                    model_name="scenario",
                    name="study",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="scenarios", to="studies.study"
                    ),
                ),
            ]
        )
    ]
