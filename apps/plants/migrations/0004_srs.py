import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import apps.core.ids
import apps.core.models.rows


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0009_technician"),
        ("plants", "0003_turnarounds"),
    ]

    operations = [
        migrations.AddField(
            model_name="devicemodel",
            name="response_time_s",
            field=models.FloatField(
                blank=True,
                help_text="For every part of this model whose tag has no time of its own.",
                null=True,
                validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                verbose_name="response time, s",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="application_program",
            field=models.TextField(
                blank=True,
                help_text="Language, sequencing, checks of inputs, control of changes.",
                verbose_name="application program",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="bypass_measures",
            field=models.TextField(
                blank=True,
                help_text="What protects the plant while the SIF is bypassed.",
                verbose_name="compensating measures",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="common_causes",
            field=models.TextField(
                blank=True,
                help_text="What could fail several channels at once, and what prevents it.",
                verbose_name="common causes",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="dangerous_combinations",
            field=models.TextField(
                blank=True,
                help_text="Safe states or outputs that are a hazard if they coincide.",
                verbose_name="dangerous together",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="demand_sources",
            field=models.TextField(
                blank=True, help_text="Besides the scenarios of LOPA.", verbose_name="sources of demand"
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="environment",
            field=models.TextField(
                blank=True,
                help_text="Temperature, humidity, vibration, interference, flooding.",
                verbose_name="extremes of environment",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="expected_demands_per_year",
            field=models.FloatField(
                blank=True,
                help_text="Printed if LOPA gives no rate. It sets neither the target nor the mode.",
                null=True,
                validators=[apps.core.models.rows.above_zero],
                verbose_name="demands a year",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="failure_modes",
            field=models.TextField(
                blank=True,
                help_text="Such as loss of power, of air or of a signal.",
                verbose_name="failure modes and responses",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="fault_response",
            field=models.TextField(
                blank=True,
                help_text="What keeps the plant safe until it is repaired.",
                verbose_name="on a detected fault",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="logic",
            field=models.TextField(
                blank=True,
                help_text="What the votes do not show: delays, sequences, conditions. Or “None”.",
                verbose_name="logic and permissives",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="manual_shutdown",
            field=models.TextField(
                blank=True,
                help_text="How an operator reaches the safe state without the logic solver.",
                verbose_name="manual shutdown",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="max_bypass_h",
            field=models.FloatField(
                blank=True,
                help_text="0 allows none.",
                null=True,
                validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                verbose_name="longest allowed bypass, h",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="max_spurious_trips_per_year",
            field=models.FloatField(
                blank=True,
                help_text="For one SIF. One in ten years is 0.1.",
                null=True,
                validators=[apps.core.models.rows.above_zero],
                verbose_name="most spurious trips allowed, a year",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="operating_modes",
            field=models.TextField(
                blank=True,
                help_text="Normal and abnormal, and in which of them the SIF must work.",
                verbose_name="modes of the plant",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="operator_interface",
            field=models.TextField(
                blank=True, help_text="Alarms, displays and controls.", verbose_name="links to the operator"
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="other_interfaces",
            field=models.TextField(
                blank=True,
                help_text="The BPCS, fire and gas, packages: what passes, and which way.",
                verbose_name="links to other systems",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="repair_time_h",
            field=models.FloatField(
                blank=True,
                help_text="With travel, spares and permits. The design's MTTR must not be shorter.",
                null=True,
                validators=[apps.core.models.rows.above_zero],
                verbose_name="repair time that can be kept, h",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="side_by_side",
            field=models.BooleanField(
                default=False,
                help_text="Then the slowest of them counts. Otherwise their response times are added.",
                verbose_name="subsystems of one role act at the same time",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="startup_rule",
            field=models.TextField(
                blank=True,
                help_text="How the SIF is put in service, at start-up and after a trip.",
                verbose_name="start-up and restart",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="survivability",
            field=models.TextField(
                blank=True,
                help_text="What must go on working in a fire or blast, and how long.",
                verbose_name="surviving a major accident",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="test_method",
            field=models.TextField(
                blank=True,
                help_text="On line or at a shutdown, end to end or in parts, and with what.",
                verbose_name="how proof tests are done",
            ),
        ),
        migrations.AddField(
            model_name="safetyfunction",
            name="trip_action",
            field=models.CharField(
                blank=True,
                choices=[("de_energise", "De-energise to trip"), ("energise", "Energise to trip")],
                help_text="For every output that does not say otherwise.",
                max_length=11,
                verbose_name="energise or de-energise",
            ),
        ),
        migrations.AlterField(
            model_name="safetyfunction",
            name="bypass_rule",
            field=models.TextField(
                blank=True, help_text="Who may bypass, how it is shown, and how it is cleared.", verbose_name="bypasses"
            ),
        ),
        migrations.AlterField(
            model_name="safetyfunction",
            name="process_safety_time_s",
            field=models.FloatField(
                blank=True,
                help_text="From the trip point to the hazard, if nothing acts.",
                null=True,
                validators=[apps.core.models.rows.above_zero],
                verbose_name="process safety time, s",
            ),
        ),
        migrations.AlterField(
            model_name="safetyfunction",
            name="reset_rule",
            field=models.TextField(
                blank=True, help_text="Whether a trip latches, who resets it, and from where.", verbose_name="reset"
            ),
        ),
        migrations.AlterField(
            model_name="safetyfunction",
            name="response_time_s",
            field=models.FloatField(
                blank=True,
                help_text="From the trip point to the safe state.",
                null=True,
                validators=[apps.core.models.rows.above_zero],
                verbose_name="required response time, s",
            ),
        ),
        migrations.AlterField(
            model_name="safetyfunction",
            name="safe_state",
            field=models.TextField(
                blank=True, help_text="The state of the process once the SIF has acted.", verbose_name="safe state"
            ),
        ),
        migrations.CreateModel(
            name="GeneralRequirements",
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
                    "max_spurious_trips_per_year",
                    models.FloatField(
                        blank=True,
                        help_text="For one SIF. One in ten years is 0.1.",
                        null=True,
                        validators=[apps.core.models.rows.above_zero],
                        verbose_name="most spurious trips allowed, a year",
                    ),
                ),
                (
                    "trip_action",
                    models.CharField(
                        blank=True,
                        choices=[("de_energise", "De-energise to trip"), ("energise", "Energise to trip")],
                        help_text="For every output that does not say otherwise.",
                        max_length=11,
                        verbose_name="energise or de-energise",
                    ),
                ),
                (
                    "operating_modes",
                    models.TextField(
                        blank=True,
                        help_text="Normal and abnormal, and in which of them the SIF must work.",
                        verbose_name="modes of the plant",
                    ),
                ),
                (
                    "startup_rule",
                    models.TextField(
                        blank=True,
                        help_text="How the SIF is put in service, at start-up and after a trip.",
                        verbose_name="start-up and restart",
                    ),
                ),
                (
                    "reset_rule",
                    models.TextField(
                        blank=True,
                        help_text="Whether a trip latches, who resets it, and from where.",
                        verbose_name="reset",
                    ),
                ),
                (
                    "manual_shutdown",
                    models.TextField(
                        blank=True,
                        help_text="How an operator reaches the safe state without the logic solver.",
                        verbose_name="manual shutdown",
                    ),
                ),
                (
                    "bypass_rule",
                    models.TextField(
                        blank=True,
                        help_text="Who may bypass, how it is shown, and how it is cleared.",
                        verbose_name="bypasses",
                    ),
                ),
                (
                    "max_bypass_h",
                    models.FloatField(
                        blank=True,
                        help_text="0 allows none.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="longest allowed bypass, h",
                    ),
                ),
                (
                    "bypass_measures",
                    models.TextField(
                        blank=True,
                        help_text="What protects the plant while the SIF is bypassed.",
                        verbose_name="compensating measures",
                    ),
                ),
                (
                    "operator_interface",
                    models.TextField(
                        blank=True, help_text="Alarms, displays and controls.", verbose_name="links to the operator"
                    ),
                ),
                (
                    "other_interfaces",
                    models.TextField(
                        blank=True,
                        help_text="The BPCS, fire and gas, packages: what passes, and which way.",
                        verbose_name="links to other systems",
                    ),
                ),
                (
                    "failure_modes",
                    models.TextField(
                        blank=True,
                        help_text="Such as loss of power, of air or of a signal.",
                        verbose_name="failure modes and responses",
                    ),
                ),
                (
                    "fault_response",
                    models.TextField(
                        blank=True,
                        help_text="What keeps the plant safe until it is repaired.",
                        verbose_name="on a detected fault",
                    ),
                ),
                (
                    "repair_time_h",
                    models.FloatField(
                        blank=True,
                        help_text="With travel, spares and permits. The design's MTTR must not be shorter.",
                        null=True,
                        validators=[apps.core.models.rows.above_zero],
                        verbose_name="repair time that can be kept, h",
                    ),
                ),
                (
                    "common_causes",
                    models.TextField(
                        blank=True,
                        help_text="What could fail several channels at once, and what prevents it.",
                        verbose_name="common causes",
                    ),
                ),
                (
                    "test_method",
                    models.TextField(
                        blank=True,
                        help_text="On line or at a shutdown, end to end or in parts, and with what.",
                        verbose_name="how proof tests are done",
                    ),
                ),
                (
                    "environment",
                    models.TextField(
                        blank=True,
                        help_text="Temperature, humidity, vibration, interference, flooding.",
                        verbose_name="extremes of environment",
                    ),
                ),
                (
                    "survivability",
                    models.TextField(
                        blank=True,
                        help_text="What must go on working in a fire or blast, and how long.",
                        verbose_name="surviving a major accident",
                    ),
                ),
                (
                    "application_program",
                    models.TextField(
                        blank=True,
                        help_text="Language, sequencing, checks of inputs, control of changes.",
                        verbose_name="application program",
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
                "verbose_name": "general requirements",
                "verbose_name_plural": "general requirements",
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("deleted_at__isnull", True)),
                        fields=("plant",),
                        name="general_requirements_once",
                        violation_error_code="row",
                        violation_error_message="The plant has these already.",
                    )
                ],
            },
        ),
    ]
