import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import apps.core.ids
import apps.core.models.rows
import apps.optimisation.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
        ("plants", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Run",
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
                    "functions",
                    apps.core.models.rows.RowListField(
                        blank=True,
                        default=list,
                        help_text="The functions to design.",
                        protect=False,
                        to="plants.SafetyFunction",
                    ),
                ),
                (
                    "demands_per_year",
                    models.FloatField(
                        blank=True,
                        help_text="For a function that has no figure from LOPA or of its own.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="demands a year",
                    ),
                ),
                (
                    "accident_cost",
                    models.FloatField(
                        blank=True,
                        help_text="For a function that has no figure of its own.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="cost of an accident",
                    ),
                ),
                (
                    "function_figures",
                    models.JSONField(
                        blank=True, default=dict, help_text="By function id: its own demands_per_year or accident_cost."
                    ),
                ),
                (
                    "devices",
                    apps.core.models.rows.RowListField(
                        blank=True,
                        default=list,
                        help_text="The sensors and final elements allowed.",
                        protect=False,
                        to="plants.DeviceModel",
                    ),
                ),
                ("mixed_devices", models.BooleanField(default=True, verbose_name="a subsystem may mix devices")),
                (
                    "sensor_votes",
                    apps.core.models.rows.WordListField(
                        blank=True, default=apps.optimisation.models.practical_sensor_votes
                    ),
                ),
                (
                    "final_element_votes",
                    apps.core.models.rows.WordListField(
                        blank=True,
                        default=apps.optimisation.models.practical_final_element_votes,
                        verbose_name="final-element votes",
                    ),
                ),
                (
                    "test_intervals_h",
                    models.JSONField(
                        default=apps.optimisation.models.yearly,
                        validators=[apps.optimisation.models.check_hours],
                        verbose_name="proof-test intervals (h)",
                    ),
                ),
                (
                    "logic_solver_vote",
                    models.CharField(default="1oo1", max_length=4, verbose_name="logic solver's vote"),
                ),
                (
                    "logic_solver_interval_h",
                    models.FloatField(
                        default=8760.0,
                        validators=[apps.core.models.rows.above_zero],
                        verbose_name="logic solver's proof-test interval (h)",
                    ),
                ),
                (
                    "design_cost",
                    models.FloatField(
                        help_text="Paid once for all functions.",
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="design cost",
                    ),
                ),
                (
                    "startup_cost",
                    models.FloatField(
                        help_text="Paid once for all functions.",
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="start-up cost",
                    ),
                ),
                (
                    "trip_cost",
                    models.FloatField(
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="cost of a spurious trip",
                    ),
                ),
                (
                    "discount_rate",
                    models.FloatField(
                        help_text="A fraction: 0.05 is 5 % a year.",
                        validators=[
                            django.core.validators.MinValueValidator(0, "This must lie between 0 and 1."),
                            django.core.validators.MaxValueValidator(1, "This must lie between 0 and 1."),
                        ],
                        verbose_name="discount rate",
                    ),
                ),
                (
                    "life_years",
                    models.FloatField(validators=[apps.core.models.rows.above_zero], verbose_name="life (years)"),
                ),
                (
                    "beta",
                    models.FloatField(
                        blank=True,
                        help_text="Of undetected and of safe failures.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0, "This must lie between 0 and 1."),
                            django.core.validators.MaxValueValidator(1, "This must lie between 0 and 1."),
                        ],
                        verbose_name="common-cause share β",
                    ),
                ),
                (
                    "beta_d",
                    models.FloatField(
                        blank=True,
                        help_text="Of detected dangerous failures.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0, "This must lie between 0 and 1."),
                            django.core.validators.MaxValueValidator(1, "This must lie between 0 and 1."),
                        ],
                        verbose_name="common-cause share βD",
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
                        verbose_name="time to repair, MTTR (h)",
                    ),
                ),
                (
                    "mrt_h",
                    models.FloatField(
                        blank=True,
                        help_text="Blank is the MTTR.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="repair time after a test, MRT (h)",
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
                        help_text="Needed when the coverage is under 1.",
                        null=True,
                        validators=[apps.core.models.rows.above_zero],
                        verbose_name="mission time (h)",
                    ),
                ),
                (
                    "partial_test_coverage",
                    models.FloatField(
                        default=0.0,
                        help_text="Final elements only.",
                        validators=[
                            django.core.validators.MinValueValidator(0, "This must lie between 0 and 1."),
                            django.core.validators.MaxValueValidator(1, "This must lie between 0 and 1."),
                        ],
                        verbose_name="partial-stroke coverage",
                    ),
                ),
                (
                    "partial_test_interval_h",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.core.models.rows.above_zero],
                        verbose_name="partial-stroke interval (h)",
                    ),
                ),
                (
                    "capital_budget",
                    models.FloatField(
                        blank=True,
                        help_text="Design, start-up and all devices.",
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0, "This cannot be negative.")],
                        verbose_name="capital budget",
                    ),
                ),
                (
                    "max_device_models",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Sensors and final elements together. It limits spares.",
                        null=True,
                        verbose_name="most device models",
                    ),
                ),
                (
                    "max_trips_per_year",
                    models.FloatField(
                        blank=True,
                        help_text="Of all functions together.",
                        null=True,
                        validators=[apps.core.models.rows.above_zero],
                        verbose_name="most spurious trips a year",
                    ),
                ),
                (
                    "one_interval_per_unit",
                    models.BooleanField(
                        default=False, verbose_name="one proof-test interval for all functions of a node"
                    ),
                ),
                (
                    "solver",
                    models.CharField(
                        choices=[("genetic", "Genetic, checked by the exact"), ("exact", "Exact")],
                        default="genetic",
                        max_length=7,
                    ),
                ),
                (
                    "seed",
                    models.PositiveIntegerField(
                        default=1,
                        help_text="The same seed gives the same answer.",
                        validators=[django.core.validators.MaxValueValidator(2147483647)],
                    ),
                ),
                ("population", models.PositiveSmallIntegerField(default=60)),
                ("generations", models.PositiveSmallIntegerField(default=200, verbose_name="most generations")),
                (
                    "patience",
                    models.PositiveSmallIntegerField(
                        default=60, help_text="Stop after so many generations with no gain."
                    ),
                ),
                (
                    "crossover",
                    models.FloatField(
                        default=0.9,
                        validators=[
                            django.core.validators.MinValueValidator(0, "This must lie between 0 and 1."),
                            django.core.validators.MaxValueValidator(1, "This must lie between 0 and 1."),
                        ],
                        verbose_name="crossover share",
                    ),
                ),
                (
                    "mutation",
                    models.FloatField(
                        default=0.6,
                        validators=[
                            django.core.validators.MinValueValidator(0, "This must lie between 0 and 1."),
                            django.core.validators.MaxValueValidator(1, "This must lie between 0 and 1."),
                        ],
                        verbose_name="mutation share",
                    ),
                ),
                (
                    "chosen",
                    models.CharField(
                        default="best",
                        help_text="The design in the report: best, optimum or front-N.",
                        max_length=20,
                        verbose_name="chosen design",
                    ),
                ),
                ("inputs", models.JSONField(blank=True, editable=False, null=True)),
                ("result", models.JSONField(blank=True, editable=False, null=True)),
                ("summary", models.JSONField(blank=True, editable=False, null=True)),
                (
                    "job",
                    models.ForeignKey(
                        blank=True,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="core.job",
                    ),
                ),
                (
                    "logic_solver",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING, related_name="+", to="plants.devicemodel"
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
                "verbose_name": "optimisation run",
                "ordering": ["-created_at", "-id"],
            },
        ),
    ]
