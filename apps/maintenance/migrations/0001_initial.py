import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import apps.core.ids
import apps.maintenance.models.records


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
        ("plants", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="LogSeries",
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
                ("tag_key", models.CharField(editable=False, max_length=240)),
                (
                    "parameter",
                    models.CharField(blank=True, help_text="What it measures, such as temperature.", max_length=60),
                ),
                ("unit", models.CharField(blank=True, max_length=30)),
                (
                    "grouping",
                    models.CharField(
                        choices=[("day", "Day"), ("shift", "Shift"), ("count", "Fixed count")],
                        default="day",
                        max_length=5,
                        verbose_name="group by",
                    ),
                ),
                (
                    "day_starts_h",
                    models.PositiveSmallIntegerField(
                        default=0,
                        validators=[django.core.validators.MaxValueValidator(23)],
                        verbose_name="day or first shift starts at (h)",
                    ),
                ),
                (
                    "shift_h",
                    models.PositiveSmallIntegerField(
                        choices=[(4, "4 h"), (6, "6 h"), (8, "8 h"), (12, "12 h")],
                        default=8,
                        verbose_name="length of a shift",
                    ),
                ),
                (
                    "group_size",
                    models.PositiveIntegerField(
                        default=5,
                        validators=[
                            django.core.validators.MinValueValidator(2),
                            django.core.validators.MaxValueValidator(100000),
                        ],
                        verbose_name="fixed count",
                    ),
                ),
                ("chart_from", models.DateField(blank=True, help_text="Empty for the first reading.", null=True)),
                ("chart_to", models.DateField(blank=True, help_text="Empty for the last.", null=True)),
                (
                    "item",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="plants.item",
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
                "verbose_name": "log",
                "ordering": ["tag"],
            },
        ),
        migrations.CreateModel(
            name="LogMonth",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                ("month", models.DateField()),
                ("readings", models.PositiveIntegerField()),
                ("gaps", models.PositiveIntegerField()),
                ("digest", models.CharField(max_length=64)),
                ("packed", models.TextField(editable=False)),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="maintenance.logseries"
                    ),
                ),
            ],
            options={
                "verbose_name": "month of readings",
            },
        ),
        migrations.CreateModel(
            name="LeftOutPeriod",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("reason", models.CharField(max_length=200)),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
                (
                    "series",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="maintenance.logseries",
                        verbose_name="log",
                    ),
                ),
            ],
            options={
                "verbose_name": "period left out",
                "verbose_name_plural": "periods left out",
                "ordering": ["first_day"],
            },
        ),
        migrations.CreateModel(
            name="MaintenanceRecord",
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
                    "external_id",
                    models.CharField(
                        blank=True,
                        help_text="If left empty, an id is made up.",
                        max_length=200,
                        verbose_name="work order",
                    ),
                ),
                ("source", models.CharField(blank=True, max_length=100, verbose_name="sending system")),
                (
                    "line",
                    models.CharField(blank=True, help_text="For an order that covers several tags.", max_length=100),
                ),
                ("tag", models.CharField(max_length=80)),
                ("tag_key", models.CharField(editable=False, max_length=240)),
                (
                    "started",
                    apps.maintenance.models.records.MomentField(
                        help_text="2019-05-02, or 2019-05-02 14:30 on the plant's clock.", max_length=40
                    ),
                ),
                (
                    "finished",
                    apps.maintenance.models.records.MomentField(
                        blank=True, help_text="Leave it empty while the work is open.", max_length=40, null=True
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("failure", "Failure"),
                            ("preventive", "Preventive"),
                            ("calibration", "Calibration"),
                            ("proof_test", "Proof test"),
                            ("partial_test", "Partial test"),
                            ("bypass", "Bypass"),
                            ("demand", "Demand"),
                            ("spurious_trip", "Spurious trip"),
                            ("unclassified", "Unclassified"),
                        ],
                        default="unclassified",
                        max_length=13,
                    ),
                ),
                ("code", models.CharField(blank=True, max_length=100, verbose_name="work-order code")),
                ("kind_from_code", models.BooleanField(default=False, editable=False)),
                (
                    "failure_mode",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("dangerous_undetected", "Dangerous, undetected"),
                            ("dangerous_detected", "Dangerous, detected"),
                            ("safe", "Safe"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "result",
                    models.CharField(
                        blank=True,
                        choices=[("pass", "Pass"), ("fail", "Fail")],
                        help_text="Of a test or a demand.",
                        max_length=4,
                    ),
                ),
                ("cost", models.FloatField(blank=True, null=True)),
                ("note", models.TextField(blank=True)),
                (
                    "modified",
                    apps.maintenance.models.records.MomentField(
                        blank=True, max_length=40, null=True, verbose_name="changed in the sending system"
                    ),
                ),
                ("decided", models.CharField(blank=True, editable=False, max_length=40)),
                (
                    "item",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="plants.item",
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RateDecision",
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
                    "reason",
                    models.TextField(help_text="How you know that every failure of this item reaches the record."),
                ),
                ("decided_by", models.CharField(blank=True, editable=False, max_length=200)),
                (
                    "item",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name="+", to="plants.item"),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
            ],
            options={
                "verbose_name": "decision to trust a record",
                "verbose_name_plural": "decisions to trust a record",
            },
        ),
        migrations.CreateModel(
            name="WorkOrderCode",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                ("code", models.CharField(max_length=100)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("failure", "Failure"),
                            ("preventive", "Preventive"),
                            ("calibration", "Calibration"),
                            ("proof_test", "Proof test"),
                            ("partial_test", "Partial test"),
                            ("bypass", "Bypass"),
                            ("demand", "Demand"),
                            ("spurious_trip", "Spurious trip"),
                            ("unclassified", "Unclassified"),
                        ],
                        max_length=13,
                    ),
                ),
                ("description", models.CharField(blank=True, max_length=200)),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
            ],
            options={
                "verbose_name": "work-order code",
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="Feed",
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
                (
                    "silent_after_days",
                    models.PositiveIntegerField(
                        default=30,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(3650),
                        ],
                        verbose_name="silent after (days)",
                    ),
                ),
                ("last_sent_at", models.DateTimeField(blank=True, editable=False, null=True)),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("deleted_at__isnull", True)),
                        fields=("plant", "name"),
                        name="feed_once",
                        violation_error_code="name",
                        violation_error_message="A feed has this name already.",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="logseries",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at__isnull", True)),
                fields=("plant", "tag_key"),
                name="log_once",
                violation_error_code="tag",
                violation_error_message="This tag has a log already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="logmonth",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at__isnull", True)),
                fields=("series", "month"),
                name="month_once",
                violation_error_code="month",
                violation_error_message="This month is stored already.",
            ),
        ),
        migrations.AddIndex(
            model_name="maintenancerecord",
            index=models.Index(
                fields=["plant", "deleted_at", "kind", "item", "started", "result"], name="record_counts"
            ),
        ),
        migrations.AddIndex(
            model_name="maintenancerecord",
            index=models.Index(
                condition=models.Q(("finished", None)),
                fields=["plant", "deleted_at", "finished", "started"],
                name="record_open",
            ),
        ),
        migrations.AddIndex(
            model_name="maintenancerecord",
            index=models.Index(fields=["plant", "started"], name="record_order"),
        ),
        migrations.AddIndex(
            model_name="maintenancerecord",
            index=models.Index(
                condition=models.Q(("item", None)),
                fields=["plant", "deleted_at", "item", "tag_key"],
                name="record_unmatched",
            ),
        ),
        migrations.AddConstraint(
            model_name="maintenancerecord",
            constraint=models.UniqueConstraint(
                fields=("plant", "external_id", "source", "line"), name="record_identity"
            ),
        ),
        migrations.AddConstraint(
            model_name="ratedecision",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at__isnull", True)),
                fields=("plant", "item"),
                name="decision_once",
                violation_error_code="item",
                violation_error_message="This item has a decision already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="workordercode",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at__isnull", True)),
                fields=("plant", "code"),
                name="code_once",
                violation_error_code="code",
                violation_error_message="This code has a kind already.",
            ),
        ),
    ]
