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
        ("plants", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Subsystem",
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
                    "role",
                    models.CharField(
                        choices=[
                            ("sensor", "Sensor"),
                            ("logic_solver", "Logic solver"),
                            ("final_element", "Final element"),
                        ],
                        max_length=13,
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        blank=True, help_text="If left empty, it is named after its role.", max_length=100
                    ),
                ),
                ("position", models.FloatField(blank=True, null=True)),
                (
                    "vote",
                    models.CharField(
                        choices=[
                            ("1oo1", "1oo1"),
                            ("1oo2", "1oo2"),
                            ("2oo2", "2oo2"),
                            ("1oo3", "1oo3"),
                            ("2oo3", "2oo3"),
                            ("3oo3", "3oo3"),
                            ("1oo4", "1oo4"),
                            ("2oo4", "2oo4"),
                            ("3oo4", "3oo4"),
                            ("4oo4", "4oo4"),
                            ("1oo5", "1oo5"),
                            ("2oo5", "2oo5"),
                            ("3oo5", "3oo5"),
                            ("4oo5", "4oo5"),
                            ("5oo5", "5oo5"),
                            ("1oo6", "1oo6"),
                            ("2oo6", "2oo6"),
                            ("3oo6", "3oo6"),
                            ("4oo6", "4oo6"),
                            ("5oo6", "5oo6"),
                            ("6oo6", "6oo6"),
                        ],
                        default="1oo1",
                        max_length=4,
                    ),
                ),
                (
                    "test_interval_h",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.core.models.rows.above_zero],
                        verbose_name="proof-test interval, h",
                    ),
                ),
                (
                    "beta",
                    models.FloatField(
                        blank=True,
                        help_text="Needed with more than one channel.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0, "This must lie between 0 and 1."),
                            django.core.validators.MaxValueValidator(1, "This must lie between 0 and 1."),
                        ],
                        verbose_name="common cause β",
                    ),
                ),
                (
                    "beta_d",
                    models.FloatField(
                        blank=True,
                        help_text="For detected failures. Needed when the vote tolerates a fault.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0, "This must lie between 0 and 1."),
                            django.core.validators.MaxValueValidator(1, "This must lie between 0 and 1."),
                        ],
                        verbose_name="common cause βD",
                    ),
                ),
                (
                    "common_cause",
                    models.CharField(
                        choices=[("beta", "β factor"), ("pds-2006", "PDS (2006)")],
                        default="beta",
                        max_length=8,
                        verbose_name="common-cause model",
                    ),
                ),
                (
                    "mttr_h",
                    models.FloatField(
                        default=8.0,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="MTTR, h",
                    ),
                ),
                (
                    "mrt_h",
                    models.FloatField(
                        blank=True,
                        help_text="Repair after a test. If left empty, the MTTR.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="MRT, h",
                    ),
                ),
                (
                    "proof_test_coverage",
                    models.FloatField(
                        default=1.0,
                        validators=[
                            django.core.validators.MinValueValidator(0, "This must lie between 0 and 1."),
                            django.core.validators.MaxValueValidator(1, "This must lie between 0 and 1."),
                        ],
                        verbose_name="proof-test coverage",
                    ),
                ),
                (
                    "mission_h",
                    models.FloatField(
                        blank=True,
                        help_text="Until it is renewed. Needed when proof tests are imperfect.",
                        null=True,
                        validators=[apps.core.models.rows.above_zero],
                        verbose_name="mission time, h",
                    ),
                ),
                (
                    "partial_test_coverage",
                    models.FloatField(
                        default=0.0,
                        validators=[
                            django.core.validators.MinValueValidator(0, "This must lie between 0 and 1."),
                            django.core.validators.MaxValueValidator(1, "This must lie between 0 and 1."),
                        ],
                        verbose_name="partial-test coverage",
                    ),
                ),
                (
                    "partial_test_interval_h",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.core.models.rows.above_zero],
                        verbose_name="partial-test interval, h",
                    ),
                ),
                (
                    "trip_point",
                    models.CharField(blank=True, help_text="For a final element, what it does.", max_length=200),
                ),
                (
                    "commissioned",
                    models.DateField(blank=True, help_text="If left empty, the function's date.", null=True),
                ),
                (
                    "function",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="subsystems",
                        to="plants.safetyfunction",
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
            name="Channel",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                ("position", models.FloatField(blank=True, null=True)),
                (
                    "device",
                    models.ForeignKey(
                        blank=True,
                        help_text="If left empty, the tag's device model.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="channels",
                        to="plants.devicemodel",
                    ),
                ),
                (
                    "item",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="channels",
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
                (
                    "subsystem",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="channels", to="sis.subsystem"
                    ),
                ),
            ],
            options={
                "ordering": ["position", "id"],
            },
        ),
    ]
