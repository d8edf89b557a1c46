import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import apps.core.ids
import apps.core.models.rows


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
        ("plants", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Cause",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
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
                ("text", models.TextField(blank=True)),
                (
                    "likelihood",
                    models.CharField(
                        blank=True, max_length=12, verbose_name="likelihood that its consequences start from"
                    ),
                ),
                (
                    "item",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="hazop_causes",
                        to="plants.item",
                        verbose_name="tag that fails",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
            ],
            options={
                "ordering": ["position", "id"],
            },
        ),
        migrations.CreateModel(
            name="Consequence",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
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
                ("text", models.TextField(blank=True)),
                (
                    "safeguards",
                    apps.core.models.rows.RowListField(blank=True, default=list, protect=True, to="hazop.Safeguard"),
                ),
                (
                    "recommendations",
                    apps.core.models.rows.RowListField(
                        blank=True, default=list, protect=True, to="hazop.Recommendation"
                    ),
                ),
                (
                    "before_likelihood",
                    models.CharField(blank=True, max_length=12, verbose_name="likelihood before safeguards"),
                ),
                (
                    "before_people",
                    models.CharField(blank=True, max_length=12, verbose_name="severity for people before safeguards"),
                ),
                (
                    "before_environment",
                    models.CharField(
                        blank=True, max_length=12, verbose_name="severity for the environment before safeguards"
                    ),
                ),
                (
                    "before_asset",
                    models.CharField(
                        blank=True, max_length=12, verbose_name="severity for the asset before safeguards"
                    ),
                ),
                (
                    "with_likelihood",
                    models.CharField(blank=True, max_length=12, verbose_name="likelihood with safeguards"),
                ),
                (
                    "with_people",
                    models.CharField(blank=True, max_length=12, verbose_name="severity for people with safeguards"),
                ),
                (
                    "with_environment",
                    models.CharField(
                        blank=True, max_length=12, verbose_name="severity for the environment with safeguards"
                    ),
                ),
                (
                    "with_asset",
                    models.CharField(blank=True, max_length=12, verbose_name="severity for the asset with safeguards"),
                ),
                (
                    "after_likelihood",
                    models.CharField(blank=True, max_length=12, verbose_name="likelihood after recommendations"),
                ),
                (
                    "after_people",
                    models.CharField(
                        blank=True, max_length=12, verbose_name="severity for people after recommendations"
                    ),
                ),
                (
                    "after_environment",
                    models.CharField(
                        blank=True, max_length=12, verbose_name="severity for the environment after recommendations"
                    ),
                ),
                (
                    "after_asset",
                    models.CharField(
                        blank=True, max_length=12, verbose_name="severity for the asset after recommendations"
                    ),
                ),
                (
                    "cause",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="consequences", to="hazop.cause"
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
            ],
            options={
                "ordering": ["position", "id"],
            },
        ),
        migrations.CreateModel(
            name="Deviation",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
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
                ("guideword", models.CharField(blank=True, max_length=100)),
                ("parameter", models.CharField(blank=True, max_length=100)),
                (
                    "text",
                    models.TextField(blank=True, help_text="If left empty, made from the guideword and the parameter."),
                ),
                (
                    "no_credible_cause",
                    models.BooleanField(default=False, help_text="The team considered it and found none."),
                ),
                (
                    "evidence",
                    models.TextField(
                        blank=True, help_text="What shows that it really occurs, such as a control chart."
                    ),
                ),
                ("evidence_url", models.CharField(blank=True, max_length=1000, verbose_name="address of the evidence")),
                (
                    "item",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deviations",
                        to="plants.item",
                        verbose_name="tag",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
            ],
            options={
                "ordering": ["position", "id"],
            },
        ),
        migrations.AddField(
            model_name="cause",
            name="deviation",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="causes", to="hazop.deviation"
            ),
        ),
        migrations.CreateModel(
            name="Study",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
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
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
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
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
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
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="safeguards", to="hazop.study"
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
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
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
                ("reason", models.TextField(blank=True, help_text="Why it was rejected, or how it was closed.")),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="recommendations", to="hazop.study"
                    ),
                ),
            ],
            options={
                "ordering": ["study_id", "number"],
            },
        ),
        migrations.CreateModel(
            name="Meeting",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                ("date", models.DateField()),
                (
                    "attended",
                    apps.core.models.rows.RowListField(blank=True, default=list, protect=True, to="hazop.TeamMember"),
                ),
                ("notes", models.TextField(blank=True)),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="meetings", to="hazop.study"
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
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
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
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="drawings", to="hazop.study"
                    ),
                ),
            ],
            options={
                "ordering": ["created_at", "id"],
            },
        ),
        migrations.CreateModel(
            name="Comment",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                ("text", models.TextField()),
                ("author", models.CharField(blank=True, max_length=200)),
                (
                    "cause",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="comments",
                        to="hazop.cause",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
                (
                    "consequence",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="comments",
                        to="hazop.consequence",
                    ),
                ),
                (
                    "deviation",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="comments",
                        to="hazop.deviation",
                    ),
                ),
                (
                    "recommendation",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="comments",
                        to="hazop.recommendation",
                    ),
                ),
                (
                    "safeguard",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="comments",
                        to="hazop.safeguard",
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="comments", to="hazop.study"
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
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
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
                    apps.core.models.rows.RowListField(blank=True, default=list, protect=True, to="hazop.Drawing"),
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
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="nodes", to="hazop.study"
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
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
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
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="parked_questions", to="hazop.study"
                    ),
                ),
                (
                    "study_node",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="parked_questions",
                        to="hazop.studynode",
                        verbose_name="node",
                    ),
                ),
            ],
            options={
                "ordering": ["created_at", "id"],
            },
        ),
        migrations.AddField(
            model_name="deviation",
            name="study_node",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="deviations", to="hazop.studynode"
            ),
        ),
        migrations.CreateModel(
            name="TeamMember",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                ("name", models.CharField(max_length=200)),
                (
                    "role",
                    models.CharField(blank=True, help_text="Such as facilitator, scribe or operator.", max_length=200),
                ),
                ("company", models.CharField(blank=True, max_length=200)),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="team", to="hazop.study"
                    ),
                ),
            ],
            options={
                "ordering": ["created_at", "id"],
            },
        ),
        migrations.CreateModel(
            name="GuidewordList",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                ("parameter", models.CharField(max_length=100)),
                (
                    "guidewords",
                    apps.core.models.rows.WordListField(blank=True, default=list, help_text="Separated by commas."),
                ),
                (
                    "for_new_nodes",
                    models.BooleanField(default=True, help_text="If not, its deviations are only suggested."),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
            ],
            options={
                "ordering": ["created_at", "id"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("deleted_at__isnull", True)),
                        fields=("plant", "parameter"),
                        name="one_list_a_parameter",
                        violation_error_code="parameter",
                        violation_error_message="This parameter has a list.",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="recommendation",
            constraint=models.UniqueConstraint(fields=("study", "number"), name="one_recommendation_a_number"),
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
    ]
