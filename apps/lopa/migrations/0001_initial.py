import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import apps.core.ids
import apps.core.models.rows


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
        ("hazop", "0001_initial"),
        ("plants", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="LibraryEntry",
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
                    "category",
                    models.CharField(
                        choices=[("cause", "Cause"), ("layer", "Layer"), ("modifier", "Modifier")], max_length=8
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("design", "General process design"),
                            ("inherently_safe", "Inherently safe design"),
                            ("bpcs", "Control loop (BPCS)"),
                            ("alarm", "Alarm and operator"),
                            ("operator", "Operator"),
                            ("check_valve", "Check valve"),
                            ("identical_standby", "Identical standby"),
                            ("diverse_standby", "Diverse standby"),
                            ("mechanical_trip", "Mechanical trip"),
                            ("training", "Training"),
                            ("maintenance", "Maintenance or inspection"),
                            ("procedure", "Procedure"),
                            ("signs", "Signs"),
                            ("sif", "Another safety function"),
                            ("other", "Other"),
                            ("relief", "Relief valve"),
                            ("rupture_disc", "Rupture disc"),
                            ("open_vent", "Open vent"),
                            ("flame_arrester", "Flame arrester"),
                            ("bund", "Bund"),
                            ("drain", "Underground drain"),
                            ("fireproofing", "Fireproofing"),
                            ("blast_wall", "Blast wall"),
                            ("mitigation", "Other mitigation"),
                            ("emergency_response", "Emergency response"),
                            ("restricted_access", "Restricted access"),
                            ("enabling", "Enabling condition"),
                            ("time_at_risk", "Time at risk"),
                            ("ignition", "Ignition"),
                            ("presence", "Presence"),
                            ("fatality", "Fatality"),
                            ("control", "Control failure"),
                            ("equipment", "Equipment failure"),
                            ("utility", "Loss of a utility"),
                            ("external", "External event"),
                        ],
                        max_length=20,
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "value",
                    models.FloatField(
                        help_text="A cause's frequency per year, a PFD or a probability.",
                        validators=[
                            django.core.validators.MinValueValidator(0, "This cannot be negative."),
                            django.core.validators.MaxValueValidator(
                                1000000.0, "This is over a million a year. Check its unit."
                            ),
                        ],
                    ),
                ),
                (
                    "best",
                    models.FloatField(
                        blank=True,
                        help_text="The lowest PFD that such a layer may claim, if that is under the value.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0, "This must lie between 0 and 1."),
                            django.core.validators.MaxValueValidator(1, "This must lie between 0 and 1."),
                        ],
                        verbose_name="best PFD",
                    ),
                ),
                ("source", models.CharField(max_length=500)),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "library entries",
                "ordering": ["category", "created_at", "id"],
            },
        ),
        migrations.CreateModel(
            name="Layer",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                ("name", models.CharField(blank=True, max_length=300)),
                (
                    "kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("design", "General process design"),
                            ("inherently_safe", "Inherently safe design"),
                            ("bpcs", "Control loop (BPCS)"),
                            ("alarm", "Alarm and operator"),
                            ("operator", "Operator response"),
                            ("check_valve", "Check valve"),
                            ("identical_standby", "Identical standby"),
                            ("diverse_standby", "Diverse standby"),
                            ("mechanical_trip", "Mechanical trip"),
                            ("training", "Training"),
                            ("maintenance", "Maintenance or inspection"),
                            ("procedure", "Procedure"),
                            ("signs", "Signs"),
                            ("sif", "Another safety function"),
                            ("other", "Other layer"),
                            ("relief", "Relief valve"),
                            ("rupture_disc", "Rupture disc"),
                            ("open_vent", "Open vent"),
                            ("flame_arrester", "Flame arrester"),
                            ("bund", "Bund"),
                            ("drain", "Underground drain"),
                            ("fireproofing", "Fireproofing"),
                            ("blast_wall", "Blast wall"),
                            ("mitigation", "Other mitigation"),
                            ("emergency_response", "Emergency response"),
                            ("restricted_access", "Restricted access"),
                        ],
                        help_text="If left empty, read from the name.",
                        max_length=20,
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("proposed", "Proposed"), ("installed", "Installed"), ("removed", "Removed")],
                        default="installed",
                        max_length=9,
                    ),
                ),
                (
                    "pfd",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0, "This must lie between 0 and 1."),
                            django.core.validators.MaxValueValidator(1, "This must lie between 0 and 1."),
                        ],
                        verbose_name="PFD",
                    ),
                ),
                ("source", models.CharField(blank=True, max_length=500)),
                (
                    "items",
                    apps.core.models.rows.RowListField(
                        blank=True,
                        default=list,
                        help_text="What it senses and acts with. Independence is judged on these.",
                        protect=True,
                        to="plants.Item",
                        verbose_name="tags",
                    ),
                ),
                ("logic_solver", models.CharField(blank=True, max_length=80)),
                (
                    "acts",
                    models.CharField(
                        blank=True,
                        choices=[("before", "Before the function"), ("after", "After the function")],
                        help_text="If left empty, as is usual for its kind.",
                        max_length=6,
                    ),
                ),
                (
                    "outside_control_system",
                    models.BooleanField(
                        default=False,
                        help_text="It has its own annunciator.",
                        verbose_name="alarm is outside the control system",
                    ),
                ),
                (
                    "response_minutes",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="minutes to respond",
                    ),
                ),
                ("operator", models.CharField(blank=True, help_text="The post that responds.", max_length=100)),
                (
                    "feature",
                    models.TextField(
                        blank=True,
                        help_text="What in the design prevents the consequence.",
                        verbose_name="design feature",
                    ),
                ),
                (
                    "function",
                    models.ForeignKey(
                        blank=True,
                        help_text="If the layer is one of the plant's functions. Its tags, logic solver and state then count too.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="layers",
                        to="plants.safetyfunction",
                        verbose_name="safety function",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
                (
                    "safeguard",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="layers",
                        to="hazop.safeguard",
                        verbose_name="HAZOP safeguard",
                    ),
                ),
                (
                    "library_entry",
                    models.ForeignKey(
                        blank=True,
                        help_text="Used when no figure is typed.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lopa.libraryentry",
                    ),
                ),
            ],
            options={
                "ordering": ["created_at", "id"],
            },
        ),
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
                ("text", models.TextField(blank=True, verbose_name="cause")),
                (
                    "kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("control", "Control failure"),
                            ("equipment", "Equipment failure"),
                            ("operator", "Operator error"),
                            ("utility", "Loss of a utility"),
                            ("external", "External event"),
                            ("other", "Other"),
                        ],
                        help_text="If left empty, read from the library or the words.",
                        max_length=20,
                    ),
                ),
                (
                    "basis",
                    models.CharField(
                        choices=[
                            ("assumed", "The typed or library figure"),
                            ("record", "The tag's maintenance record"),
                            ("inspection", "The item's probability of failure"),
                        ],
                        default="assumed",
                        max_length=10,
                        verbose_name="frequency follows",
                    ),
                ),
                (
                    "frequency_per_year",
                    models.FloatField(
                        blank=True,
                        help_text="When it follows the record, this is the prior.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0, "This cannot be negative."),
                            django.core.validators.MaxValueValidator(
                                1000000.0, "This is over a million a year. Check its unit."
                            ),
                        ],
                    ),
                ),
                ("source", models.CharField(blank=True, max_length=500)),
                (
                    "logic_solver",
                    models.CharField(blank=True, help_text="Of the control that fails, if one does.", max_length=80),
                ),
                (
                    "operator",
                    models.CharField(
                        blank=True, help_text="The post that errs, if the cause is an error.", max_length=100
                    ),
                ),
                (
                    "hazop_seen",
                    models.JSONField(
                        blank=True,
                        default=dict,
                        help_text="What the row said when it was last taken over.",
                        verbose_name="HAZOP row as last seen",
                    ),
                ),
                (
                    "consequence",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lopa_causes",
                        to="hazop.consequence",
                        verbose_name="HAZOP row",
                    ),
                ),
                (
                    "item",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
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
                (
                    "library_entry",
                    models.ForeignKey(
                        blank=True,
                        help_text="Used when no figure is typed.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lopa.libraryentry",
                    ),
                ),
            ],
            options={
                "verbose_name": "LOPA cause",
                "ordering": ["position", "id"],
            },
        ),
        migrations.CreateModel(
            name="Scenario",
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
                ("title", models.TextField(blank=True, verbose_name="consequence")),
                (
                    "severity_people",
                    models.CharField(
                        blank=True, help_text="A code of the matrix.", max_length=12, verbose_name="severity for people"
                    ),
                ),
                (
                    "severity_environment",
                    models.CharField(
                        blank=True,
                        help_text="A code of the matrix.",
                        max_length=12,
                        verbose_name="severity for the environment",
                    ),
                ),
                (
                    "severity_asset",
                    models.CharField(
                        blank=True,
                        help_text="A code of the matrix.",
                        max_length=12,
                        verbose_name="severity for the asset",
                    ),
                ),
                (
                    "tolerable_people",
                    models.FloatField(
                        blank=True,
                        help_text="Per year. If left empty, the criteria give it from the severity.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1e-15, "This must be at least 1e-15."),
                            django.core.validators.MaxValueValidator(
                                1000000.0, "This is over a million a year. Check its unit."
                            ),
                        ],
                        verbose_name="tolerable for people",
                    ),
                ),
                (
                    "tolerable_environment",
                    models.FloatField(
                        blank=True,
                        help_text="Per year. If left empty, the criteria give it from the severity.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1e-15, "This must be at least 1e-15."),
                            django.core.validators.MaxValueValidator(
                                1000000.0, "This is over a million a year. Check its unit."
                            ),
                        ],
                        verbose_name="tolerable for the environment",
                    ),
                ),
                (
                    "tolerable_asset",
                    models.FloatField(
                        blank=True,
                        help_text="Per year. If left empty, the criteria give it from the severity.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1e-15, "This must be at least 1e-15."),
                            django.core.validators.MaxValueValidator(
                                1000000.0, "This is over a million a year. Check its unit."
                            ),
                        ],
                        verbose_name="tolerable for the asset",
                    ),
                ),
                (
                    "fuzzy_severity",
                    models.FloatField(
                        blank=True,
                        help_text="From 1 to 5.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1, "This must lie between 1 and 5."),
                            django.core.validators.MaxValueValidator(5, "This must lie between 1 and 5."),
                        ],
                        verbose_name="fuzzy severity",
                    ),
                ),
                (
                    "impact_people",
                    models.FloatField(
                        blank=True,
                        help_text="From 1 to 10.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1, "This must lie between 1 and 10."),
                            django.core.validators.MaxValueValidator(10, "This must lie between 1 and 10."),
                        ],
                        verbose_name="impact on people",
                    ),
                ),
                (
                    "impact_business",
                    models.FloatField(
                        blank=True,
                        help_text="From 1 to 10.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1, "This must lie between 1 and 10."),
                            django.core.validators.MaxValueValidator(10, "This must lie between 1 and 10."),
                        ],
                        verbose_name="impact on business",
                    ),
                ),
                (
                    "impact_environment",
                    models.FloatField(
                        blank=True,
                        help_text="From 1 to 10.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1, "This must lie between 1 and 10."),
                            django.core.validators.MaxValueValidator(10, "This must lie between 1 and 10."),
                        ],
                        verbose_name="impact on the environment",
                    ),
                ),
                ("notes", models.TextField(blank=True)),
                (
                    "function",
                    models.ForeignKey(
                        blank=True,
                        help_text="The safety function that is to close this scenario's gap.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="scenarios",
                        to="plants.safetyfunction",
                        verbose_name="function being sized",
                    ),
                ),
                (
                    "node",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="scenarios",
                        to="plants.node",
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
                        on_delete=django.db.models.deletion.CASCADE, related_name="scenarios", to="hazop.study"
                    ),
                ),
            ],
            options={
                "verbose_name": "LOPA scenario",
                "ordering": ["position", "id"],
            },
        ),
        migrations.CreateModel(
            name="Modifier",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                ("name", models.CharField(blank=True, max_length=200)),
                (
                    "kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("enabling", "Enabling condition"),
                            ("time_at_risk", "Time at risk"),
                            ("ignition", "Ignition"),
                            ("presence", "Presence"),
                            ("fatality", "Fatality"),
                            ("other", "Other modifier"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "value",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0, "This must lie between 0 and 1."),
                            django.core.validators.MaxValueValidator(1, "This must lie between 0 and 1."),
                        ],
                    ),
                ),
                (
                    "receptor",
                    models.CharField(
                        blank=True,
                        choices=[("people", "People"), ("environment", "Environment"), ("asset", "Asset")],
                        help_text="If left empty, people for presence and fatality, and all receptors for the other kinds.",
                        max_length=11,
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=500, verbose_name="reason or source")),
                (
                    "cause",
                    models.ForeignKey(
                        blank=True,
                        help_text="If left empty, all causes.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="modifiers",
                        to="lopa.cause",
                    ),
                ),
                (
                    "library_entry",
                    models.ForeignKey(
                        blank=True,
                        help_text="Used when no figure is typed.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="lopa.libraryentry",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
                (
                    "scenario",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="modifiers", to="lopa.scenario"
                    ),
                ),
            ],
            options={
                "ordering": ["created_at", "id"],
            },
        ),
        migrations.AddField(
            model_name="cause",
            name="scenario",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="causes", to="lopa.scenario"
            ),
        ),
        migrations.CreateModel(
            name="Acceptance",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                ("key", models.CharField(help_text="The finding's key.", max_length=24)),
                (
                    "fingerprint",
                    models.CharField(
                        help_text="The finding's fingerprint, as the person accepting saw it.", max_length=24
                    ),
                ),
                ("reason", models.TextField()),
                ("finding", models.TextField(blank=True, help_text="What the finding said.")),
                ("accepted_by", models.CharField(blank=True, max_length=200)),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name="+", to="hazop.study"),
                ),
                (
                    "scenario",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="lopa.scenario",
                    ),
                ),
            ],
            options={
                "verbose_name": "acceptance of a finding",
                "verbose_name_plural": "acceptances of findings",
                "ordering": ["created_at", "id"],
            },
        ),
        migrations.CreateModel(
            name="Credit",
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
                    "pfd",
                    models.FloatField(
                        blank=True,
                        help_text="For this cause alone, in place of the layer's.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0, "This must lie between 0 and 1."),
                            django.core.validators.MaxValueValidator(1, "This must lie between 0 and 1."),
                        ],
                        verbose_name="PFD",
                    ),
                ),
                (
                    "cause",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="credits", to="lopa.cause"
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
                (
                    "layer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="credits", to="lopa.layer"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("deleted_at__isnull", True)),
                        fields=("layer", "cause"),
                        name="one_credit_a_layer",
                        violation_error_code="layer",
                        violation_error_message="This cause credits the layer already.",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="libraryentry",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at__isnull", True)),
                fields=("plant", "category", "name"),
                name="one_entry_a_name",
                violation_error_code="name",
                violation_error_message="The library has this name already.",
            ),
        ),
    ]
