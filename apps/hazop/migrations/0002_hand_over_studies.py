"""`studies` has these tables now, so they are forgotten here and not dropped."""

import django.db.models.deletion
from django.db import migrations, models

import apps.core.models.rows


class Migration(migrations.Migration):
    dependencies = [("hazop", "0001_initial"), ("studies", "0001_initial")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="comment",
                    name="recommendation",
                    field=models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="comments",
                        to="studies.recommendation",
                    ),
                ),
                migrations.AlterField(
                    model_name="comment",
                    name="safeguard",
                    field=models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="comments",
                        to="studies.safeguard",
                    ),
                ),
                migrations.AlterField(
                    model_name="comment",
                    name="study",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="comments", to="studies.study"
                    ),
                ),
                migrations.AlterField(
                    model_name="deviation",
                    name="study_node",
                    field=models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="deviations", to="studies.studynode"
                    ),
                ),
                migrations.AlterField(
                    model_name="consequence",
                    name="recommendations",
                    field=apps.core.models.rows.RowListField(
                        blank=True, default=list, protect=True, to="studies.Recommendation"
                    ),
                ),
                migrations.AlterField(
                    model_name="consequence",
                    name="safeguards",
                    field=apps.core.models.rows.RowListField(
                        blank=True, default=list, protect=True, to="studies.Safeguard"
                    ),
                ),
                migrations.DeleteModel(
                    name="Drawing",
                ),
                migrations.DeleteModel(
                    name="Meeting",
                ),
                migrations.DeleteModel(
                    name="ParkedQuestion",
                ),
                migrations.DeleteModel(
                    name="Recommendation",
                ),
                migrations.DeleteModel(
                    name="Safeguard",
                ),
                migrations.DeleteModel(
                    name="Study",
                ),
                migrations.DeleteModel(
                    name="StudyNode",
                ),
                migrations.DeleteModel(
                    name="TeamMember",
                ),
            ]
        )
    ]
