import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import apps.core.ids


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0009_technician"),
        ("plants", "0004_srs"),
        ("sis", "0002_chains_groups_assemblies"),
    ]

    operations = [
        migrations.CreateModel(
            name="DeviceRequirement",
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
                    "unit",
                    models.CharField(
                        blank=True, help_text="Of the range, the trip value and the accuracy.", max_length=30
                    ),
                ),
                ("range_low", models.FloatField(blank=True, null=True, verbose_name="range from")),
                ("range_high", models.FloatField(blank=True, null=True, verbose_name="range to")),
                (
                    "trip_direction",
                    models.CharField(
                        blank=True,
                        choices=[("high", "High"), ("low", "Low"), ("state", "A contact")],
                        help_text="A contact needs no range and no accuracy.",
                        max_length=5,
                        verbose_name="trips on",
                    ),
                ),
                ("trip_value", models.FloatField(blank=True, null=True)),
                (
                    "tolerance",
                    models.FloatField(
                        blank=True,
                        help_text="A proof test fails beyond it.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="accuracy, ±",
                    ),
                ),
                ("action", models.CharField(blank=True, help_text="Such as close, open or stop.", max_length=200)),
                (
                    "success",
                    models.CharField(
                        blank=True, help_text="Such as the leakage allowed.", max_length=500, verbose_name="success is"
                    ),
                ),
                (
                    "trip_action",
                    models.CharField(
                        blank=True,
                        choices=[("de_energise", "De-energise to trip"), ("energise", "Energise to trip")],
                        max_length=11,
                        verbose_name="energise or de-energise",
                    ),
                ),
                (
                    "response_time_s",
                    models.FloatField(
                        blank=True,
                        help_text="Of a tag's own part. If left empty, its device model's.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="response time, s",
                    ),
                ),
                (
                    "function",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="device_requirements",
                        to="plants.safetyfunction",
                    ),
                ),
                (
                    "item",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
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
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="sis.subsystem",
                    ),
                ),
            ],
            options={
                "ordering": ["created_at", "id"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("deleted_at__isnull", True)),
                        fields=("function", "subsystem"),
                        name="one_requirement_a_subsystem",
                        violation_error_code="subsystem",
                        violation_error_message="The SIF has requirements for this already. Change those.",
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("deleted_at__isnull", True)),
                        fields=("function", "item"),
                        name="one_requirement_a_tag",
                        violation_error_code="item",
                        violation_error_message="The SIF has requirements for this already. Change those.",
                    ),
                ],
            },
        ),
    ]
