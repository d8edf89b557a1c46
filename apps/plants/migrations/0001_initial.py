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
    ]

    operations = [
        migrations.CreateModel(
            name="Criteria",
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
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("definition", models.JSONField(help_text="The fields of `safetycalc.risk.RiskCriteria`.")),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
            ],
            options={
                "verbose_name": "risk criteria",
                "verbose_name_plural": "risk criteria",
                "ordering": ["-version"],
            },
        ),
        migrations.CreateModel(
            name="DeviceModel",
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
                    models.CharField(
                        blank=True,
                        choices=[
                            ("sensor", "Sensor"),
                            ("logic_solver", "Logic solver"),
                            ("final_element", "Final element"),
                        ],
                        max_length=13,
                    ),
                ),
                ("manufacturer", models.CharField(blank=True, max_length=200)),
                (
                    "device_type",
                    models.CharField(
                        blank=True,
                        choices=[("A", "A"), ("B", "B")],
                        help_text="A is simple; B has software.",
                        max_length=1,
                        verbose_name="type",
                    ),
                ),
                (
                    "rate_unit",
                    models.CharField(
                        choices=[
                            ("per_hour", "per hour"),
                            ("per_year", "per year"),
                            ("fit", "FIT"),
                            ("per_million_hours", "per million hours"),
                        ],
                        default="per_hour",
                        help_text="Changing it does not convert the four rates.",
                        max_length=17,
                        verbose_name="unit of the rates",
                    ),
                ),
                (
                    "lambda_du",
                    models.FloatField(
                        blank=True,
                        help_text="Dangerous undetected.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="rate λDU",
                    ),
                ),
                (
                    "lambda_dd",
                    models.FloatField(
                        blank=True,
                        help_text="Dangerous detected. Enter 0 if it has none.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="rate λDD",
                    ),
                ),
                (
                    "lambda_su",
                    models.FloatField(
                        blank=True,
                        help_text="Safe undetected.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="rate λSU",
                    ),
                ),
                (
                    "lambda_sd",
                    models.FloatField(
                        blank=True,
                        help_text="Safe detected.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="rate λSD",
                    ),
                ),
                (
                    "systematic_capability",
                    models.PositiveSmallIntegerField(
                        blank=True, choices=[(1, "SC 1"), (2, "SC 2"), (3, "SC 3"), (4, "SC 4")], null=True
                    ),
                ),
                (
                    "prior_use_sil",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[(1, "SIL 1"), (2, "SIL 2"), (3, "SIL 3"), (4, "SIL 4")],
                        null=True,
                        verbose_name="prior use supports",
                    ),
                ),
                (
                    "prior_use_claim",
                    models.TextField(
                        blank=True, help_text="The experience that it rests on.", verbose_name="prior-use claim"
                    ),
                ),
                (
                    "source",
                    models.TextField(
                        blank=True, help_text="The certificate, handbook or report that gives these figures."
                    ),
                ),
                (
                    "purchase",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="purchase cost",
                    ),
                ),
                (
                    "install",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="installation cost",
                    ),
                ),
                (
                    "maintenance_per_year",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="maintenance a year",
                    ),
                ),
                (
                    "test",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="cost of a test",
                    ),
                ),
                (
                    "repair",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="cost of a repair",
                    ),
                ),
                ("notes", models.TextField(blank=True)),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Node",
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
                ("intent", models.TextField(blank=True, verbose_name="design intent")),
                ("design_conditions", models.TextField(blank=True)),
                ("operating_conditions", models.TextField(blank=True)),
                ("drawings", models.TextField(blank=True)),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
            ],
            options={
                "ordering": ["created_at", "id"],
            },
        ),
        migrations.CreateModel(
            name="Item",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                ("tag", models.CharField(max_length=80)),
                ("key", models.CharField(editable=False, max_length=240)),
                (
                    "aliases",
                    apps.core.models.rows.WordListField(
                        blank=True,
                        default=list,
                        help_text="Records and text that use one of these mean this item.",
                        verbose_name="other names",
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("instrument", "Instrument"),
                            ("valve", "Valve"),
                            ("relief", "Relief device"),
                            ("logic_solver", "Logic solver"),
                            ("equipment", "Equipment"),
                        ],
                        help_text="If left empty, read from the tag.",
                        max_length=12,
                    ),
                ),
                ("description", models.TextField(blank=True)),
                (
                    "loop",
                    models.CharField(
                        blank=True,
                        help_text="Items in one loop are not independent. Suggested from the tag when the item is added.",
                        max_length=80,
                        verbose_name="control loop",
                    ),
                ),
                (
                    "observed_from",
                    models.DateField(
                        blank=True,
                        help_text="If left empty, the plant's date applies.",
                        null=True,
                        verbose_name="records begin on",
                    ),
                ),
                (
                    "device_model",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="plants.devicemodel",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
                (
                    "node",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="plants.node",
                    ),
                ),
            ],
            options={
                "verbose_name": "tagged item",
                "ordering": ["key"],
            },
        ),
        migrations.CreateModel(
            name="SafetyFunction",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                ("name", models.CharField(max_length=100)),
                ("description", models.TextField(blank=True, help_text="What it detects, and what it then does.")),
                (
                    "state",
                    models.CharField(
                        choices=[("proposed", "Proposed"), ("installed", "Installed"), ("removed", "Removed")],
                        default="proposed",
                        max_length=9,
                    ),
                ),
                (
                    "items",
                    apps.core.models.rows.RowListField(
                        blank=True,
                        default=list,
                        help_text="Any that it relies on and its design does not name.",
                        protect=True,
                        to="plants.Item",
                        verbose_name="tags",
                    ),
                ),
                (
                    "logic_solver",
                    models.CharField(blank=True, help_text="Used until its design names one.", max_length=80),
                ),
                (
                    "commissioned",
                    models.DateField(blank=True, help_text="The first proof test falls due from this day.", null=True),
                ),
                (
                    "target_sil",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[(1, "SIL 1"), (2, "SIL 2"), (3, "SIL 3"), (4, "SIL 4")],
                        help_text="Leave it empty if LOPA sets the target.",
                        null=True,
                        verbose_name="target SIL",
                    ),
                ),
                (
                    "required_pfd",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            apps.core.models.rows.above_zero,
                            django.core.validators.MinValueValidator(0, "This must lie between 0 and 1."),
                            django.core.validators.MaxValueValidator(1, "This must lie between 0 and 1."),
                        ],
                        verbose_name="required PFD",
                    ),
                ),
                ("high_demand", models.BooleanField(default=False, verbose_name="high demand or continuous")),
                (
                    "required_pfh",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.core.models.rows.above_zero],
                        verbose_name="required PFH, per hour",
                    ),
                ),
                ("safe_state", models.TextField(blank=True)),
                (
                    "response_time_s",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.core.models.rows.above_zero],
                        verbose_name="response time, s",
                    ),
                ),
                (
                    "process_safety_time_s",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.core.models.rows.above_zero],
                        verbose_name="process safety time, s",
                    ),
                ),
                ("reset_rule", models.TextField(blank=True)),
                ("bypass_rule", models.TextField(blank=True)),
                ("assumptions", models.TextField(blank=True, help_text="Printed in the SIL report.")),
                (
                    "node",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="functions",
                        to="plants.node",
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
                "ordering": ["created_at", "id"],
            },
        ),
        migrations.AddConstraint(
            model_name="devicemodel",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at__isnull", True)),
                fields=("plant", "name"),
                name="one_device_a_name",
                violation_error_code="name",
                violation_error_message="The catalogue has this name already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="item",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at__isnull", True)),
                fields=("plant", "key"),
                name="one_item_a_tag",
                violation_error_code="tag",
                violation_error_message="The plant has this tag already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="safetyfunction",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at__isnull", True)),
                fields=("plant", "name"),
                name="one_function_a_name",
                violation_error_code="name",
                violation_error_message="A function has this name already.",
            ),
        ),
    ]
