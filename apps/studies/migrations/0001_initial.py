"""Takes over the tables that `hazop` made. No row is touched."""

import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import apps.core.ids
import apps.core.models.rows


class Migration(migrations.Migration):
    initial = True

    dependencies = [("hazop", "0001_initial")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="Study",
                    fields=[
                        (
                            "id",
                            models.UUIDField(
                                default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False
                            ),
                        ),
                        ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                        ("name", models.CharField(max_length=300)),
                        ("number", models.CharField(blank=True, max_length=100, verbose_name="document number")),
                        ("scope", models.TextField(blank=True, help_text="What is studied, and what is left out.")),
                        (
                            "archived",
                            models.BooleanField(
                                default=False, help_text="An archived study cannot be edited, and counts nowhere."
                            ),
                        ),
                        (
                            "criteria",
                            models.ForeignKey(
                                blank=True,
                                help_text="If left out, the plant's current criteria.",
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="studies",
                                to="plants.criteria",
                                verbose_name="risk criteria",
                            ),
                        ),
                        (
                            "plant",
                            models.ForeignKey(
                                editable=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="core.plant",
                            ),
                        ),
                    ],
                    options={
                        "verbose_name_plural": "studies",
                        "ordering": ["created_at", "id"],
                    },
                ),
                migrations.CreateModel(
                    name="Safeguard",
                    fields=[
                        (
                            "id",
                            models.UUIDField(
                                default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False
                            ),
                        ),
                        ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                        ("text", models.TextField()),
                        (
                            "kind",
                            models.CharField(
                                blank=True,
                                choices=[
                                    ("control", "Control loop"),
                                    ("alarm", "Alarm"),
                                    ("trip", "Trip"),
                                    ("relief", "Relief"),
                                    ("mechanical", "Mechanical"),
                                    ("passive", "Passive"),
                                    ("procedure", "Procedure"),
                                    ("mitigation", "Mitigation"),
                                    ("other", "Other"),
                                ],
                                max_length=10,
                            ),
                        ),
                        (
                            "items",
                            apps.core.models.rows.RowListField(
                                blank=True, default=list, protect=True, to="plants.Item", verbose_name="tags"
                            ),
                        ),
                        (
                            "plant",
                            models.ForeignKey(
                                editable=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="core.plant",
                            ),
                        ),
                        (
                            "study",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="safeguards",
                                to="studies.study",
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["created_at", "id"],
                    },
                ),
                migrations.CreateModel(
                    name="Meeting",
                    fields=[
                        (
                            "id",
                            models.UUIDField(
                                default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False
                            ),
                        ),
                        ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                        ("date", models.DateField()),
                        (
                            "attended",
                            apps.core.models.rows.RowListField(
                                blank=True, default=list, protect=True, to="studies.TeamMember"
                            ),
                        ),
                        ("notes", models.TextField(blank=True)),
                        (
                            "plant",
                            models.ForeignKey(
                                editable=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="core.plant",
                            ),
                        ),
                        (
                            "study",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE, related_name="meetings", to="studies.study"
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["date", "created_at", "id"],
                    },
                ),
                migrations.CreateModel(
                    name="Drawing",
                    fields=[
                        (
                            "id",
                            models.UUIDField(
                                default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False
                            ),
                        ),
                        ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                        ("number", models.CharField(max_length=200)),
                        ("title", models.CharField(blank=True, max_length=300)),
                        ("revision", models.CharField(blank=True, max_length=40)),
                        (
                            "plant",
                            models.ForeignKey(
                                editable=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="core.plant",
                            ),
                        ),
                        (
                            "study",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE, related_name="drawings", to="studies.study"
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["created_at", "id"],
                    },
                ),
                migrations.CreateModel(
                    name="StudyNode",
                    fields=[
                        (
                            "id",
                            models.UUIDField(
                                default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False
                            ),
                        ),
                        ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                        (
                            "position",
                            models.FloatField(
                                blank=True, help_text="Siblings are ordered by this. If left out, the row goes last."
                            ),
                        ),
                        ("notes", models.TextField(blank=True)),
                        (
                            "drawings",
                            apps.core.models.rows.RowListField(
                                blank=True, default=list, protect=True, to="studies.Drawing"
                            ),
                        ),
                        (
                            "node",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT, related_name="studies", to="plants.node"
                            ),
                        ),
                        (
                            "plant",
                            models.ForeignKey(
                                editable=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="core.plant",
                            ),
                        ),
                        (
                            "study",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE, related_name="nodes", to="studies.study"
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["position", "id"],
                    },
                ),
                migrations.CreateModel(
                    name="ParkedQuestion",
                    fields=[
                        (
                            "id",
                            models.UUIDField(
                                default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False
                            ),
                        ),
                        ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                        ("text", models.TextField(verbose_name="question")),
                        ("owner", models.CharField(blank=True, max_length=200)),
                        ("answer", models.TextField(blank=True)),
                        ("closed", models.BooleanField(default=False)),
                        (
                            "plant",
                            models.ForeignKey(
                                editable=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="core.plant",
                            ),
                        ),
                        (
                            "study",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="parked_questions",
                                to="studies.study",
                            ),
                        ),
                        (
                            "study_node",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="parked_questions",
                                to="studies.studynode",
                                verbose_name="node",
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["created_at", "id"],
                    },
                ),
                migrations.CreateModel(
                    name="TeamMember",
                    fields=[
                        (
                            "id",
                            models.UUIDField(
                                default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False
                            ),
                        ),
                        ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                        ("name", models.CharField(max_length=200)),
                        (
                            "role",
                            models.CharField(
                                blank=True, help_text="Such as facilitator, scribe or operator.", max_length=200
                            ),
                        ),
                        ("company", models.CharField(blank=True, max_length=200)),
                        (
                            "plant",
                            models.ForeignKey(
                                editable=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="core.plant",
                            ),
                        ),
                        (
                            "study",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE, related_name="team", to="studies.study"
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["created_at", "id"],
                    },
                ),
                migrations.CreateModel(
                    name="Recommendation",
                    fields=[
                        (
                            "id",
                            models.UUIDField(
                                default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False
                            ),
                        ),
                        ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                        ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                        (
                            "number",
                            models.PositiveIntegerField(
                                blank=True,
                                help_text="Never changes and is never used again. If left out, the next one.",
                                validators=[apps.core.models.rows.above_zero],
                            ),
                        ),
                        ("text", models.TextField()),
                        ("owner", models.CharField(blank=True, max_length=200)),
                        ("due", models.DateField(blank=True, null=True)),
                        (
                            "state",
                            models.CharField(
                                choices=[
                                    ("open", "Open"),
                                    ("accepted", "Accepted"),
                                    ("rejected", "Rejected"),
                                    ("done", "Done"),
                                    ("verified", "Verified"),
                                ],
                                default="open",
                                max_length=8,
                            ),
                        ),
                        (
                            "reason",
                            models.TextField(blank=True, help_text="Why it was rejected, or how it was closed."),
                        ),
                        (
                            "plant",
                            models.ForeignKey(
                                editable=False,
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to="core.plant",
                            ),
                        ),
                        (
                            "study",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="recommendations",
                                to="studies.study",
                            ),
                        ),
                    ],
                    options={
                        "ordering": ["study_id", "number"],
                        "constraints": [
                            models.UniqueConstraint(fields=("study", "number"), name="one_recommendation_a_number")
                        ],
                    },
                ),
                migrations.AddConstraint(
                    model_name="studynode",
                    constraint=models.UniqueConstraint(
                        condition=models.Q(("deleted_at__isnull", True)),
                        fields=("study", "node"),
                        name="one_node_once_a_study",
                        violation_error_code="node",
                        violation_error_message="The study has this node already.",
                    ),
                ),
                migrations.AlterModelTable("drawing", "hazop_drawing"),
                migrations.AlterModelTable("meeting", "hazop_meeting"),
                migrations.AlterModelTable("parkedquestion", "hazop_parkedquestion"),
                migrations.AlterModelTable("recommendation", "hazop_recommendation"),
                migrations.AlterModelTable("safeguard", "hazop_safeguard"),
                migrations.AlterModelTable("study", "hazop_study"),
                migrations.AlterModelTable("studynode", "hazop_studynode"),
                migrations.AlterModelTable("teammember", "hazop_teammember"),
            ]
        )
    ]
