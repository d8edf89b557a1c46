import datetime

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import apps.core.ids
import apps.core.models.rows
import apps.rbi.models.fields
import apps.rbi.models.policy


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_initial"),
        ("plants", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Assessment",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                ("title", models.CharField(max_length=200)),
                (
                    "nodes",
                    apps.core.models.rows.RowListField(
                        blank=True,
                        default=list,
                        help_text="The equipment of these nodes. With none, all of it.",
                        protect=True,
                        to="plants.Node",
                    ),
                ),
                (
                    "as_of",
                    models.DateField(
                        blank=True,
                        help_text="Later records are left out. If left empty, today; a revision keeps the day it was submitted.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(
                                datetime.date(1900, 1, 1), "This date is too long ago."
                            )
                        ],
                        verbose_name="assessed as of",
                    ),
                ),
                (
                    "units",
                    models.CharField(
                        choices=[("si", "SI"), ("us", "US")],
                        default="si",
                        max_length=2,
                        verbose_name="units of its report",
                    ),
                ),
                ("basis", models.TextField(blank=True, verbose_name="basis and assumptions")),
                (
                    "archived",
                    models.BooleanField(
                        default=False, help_text="An archived assessment is no longer watched for drift."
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
                "verbose_name": "inspection assessment",
                "ordering": ["archived", "-created_at", "id"],
            },
        ),
        migrations.CreateModel(
            name="InventoryGroup",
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
                    "mass_kg",
                    models.FloatField(
                        blank=True,
                        help_text="If left empty, the sum of its equipment.",
                        null=True,
                        validators=[apps.rbi.models.fields.Within(0.001, 10000000000.0, "kg")],
                        verbose_name="mass of fluid (kg)",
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
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Equipment",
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
                    "component",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("vessel", "Vessel, exchanger, pump, or pipe over 6 in"),
                            ("centrifugal_compressor", "Centrifugal compressor"),
                            ("small_pipe", "Pipe up to 2 in"),
                            ("medium_pipe", "Pipe over 2 and up to 6 in"),
                        ],
                        help_text="The method does not cover storage tanks.",
                        max_length=22,
                        verbose_name="kind",
                    ),
                ),
                (
                    "diameter_mm",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.rbi.models.fields.Within(1, 30000, "mm")],
                        verbose_name="inside diameter (mm)",
                    ),
                ),
                (
                    "in_service_on",
                    models.DateField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(
                                datetime.date(1900, 1, 1), "This date is too long ago."
                            )
                        ],
                        verbose_name="in service since",
                    ),
                ),
                (
                    "design_pressure_kpa_g",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.rbi.models.fields.Within(0.001, 1000000.0, "kPa g")],
                        verbose_name="design pressure (kPa g)",
                    ),
                ),
                (
                    "material",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("carbon_steel", "Carbon steel"),
                            ("c_half_mo", "C-½Mo steel"),
                            ("cr_mo_1_to_3", "1¼Cr, 2¼Cr or 3Cr steel"),
                            ("cr_mo", "Other Cr-Mo steel"),
                            ("low_alloy", "Other low-alloy steel"),
                            ("ferritic_stainless", "Ferritic steel over 12 % Cr"),
                            ("austenitic", "Austenitic steel"),
                            ("nickel_alloy", "Nickel alloy"),
                            ("other", "Other material"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "conditions",
                    apps.core.models.rows.WordListField(
                        blank=True,
                        default=list,
                        help_text="Any of: lined, water, h2s, caustic, amine, hf, sulfur, chlorides, insulated, insulation_breached, wetted, coating_failed, chlorides_outside, cracked_before, vibration.",
                        verbose_name="service conditions",
                    ),
                ),
                (
                    "ph",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.rbi.models.fields.Within(0, 14, "")],
                        verbose_name="water's pH",
                    ),
                ),
                (
                    "hydrogen_kpa_a",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.rbi.models.fields.Within(0, 1000000.0, "kPa a")],
                        verbose_name="hydrogen partial pressure (kPa a)",
                    ),
                ),
                (
                    "minimum_design_c",
                    models.FloatField(
                        blank=True,
                        help_text="If unknown, brittle fracture applies.",
                        null=True,
                        validators=[apps.rbi.models.fields.Within(-273, 1500, "°C")],
                        verbose_name="minimum design temperature (°C)",
                    ),
                ),
                (
                    "lowest_c",
                    models.FloatField(
                        blank=True,
                        help_text="In upsets, cycling or start-up.",
                        null=True,
                        validators=[apps.rbi.models.fields.Within(-273, 1500, "°C")],
                        verbose_name="lowest temperature (°C)",
                    ),
                ),
                (
                    "highest_c",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.rbi.models.fields.Within(-273, 1500, "°C")],
                        verbose_name="highest temperature (°C)",
                    ),
                ),
                (
                    "fluid",
                    models.CharField(
                        blank=True, help_text="A name from the table of fluids, such as C1-C2.", max_length=80
                    ),
                ),
                (
                    "phase",
                    models.CharField(
                        blank=True,
                        choices=[("gas", "Gas"), ("liquid", "Liquid")],
                        max_length=6,
                        verbose_name="stored as",
                    ),
                ),
                (
                    "pressure_kpa_g",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.rbi.models.fields.Within(0.001, 1000000.0, "kPa g")],
                        verbose_name="operating pressure (kPa g)",
                    ),
                ),
                (
                    "temperature_c",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.rbi.models.fields.Within(-273, 1500, "°C")],
                        verbose_name="operating temperature (°C)",
                    ),
                ),
                ("toxic_fluid", models.CharField(blank=True, max_length=80, verbose_name="toxic substance")),
                (
                    "toxic_fraction",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.rbi.models.fields.Within(0, 1, "")],
                        verbose_name="its mass fraction",
                    ),
                ),
                (
                    "component_kg",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.rbi.models.fields.Within(0.001, 1000000000.0, "kg")],
                        verbose_name="mass of fluid in it (kg)",
                    ),
                ),
                (
                    "detection",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("A", "A: instruments that see the loss"),
                            ("B", "B: gas detectors"),
                            ("C", "C: people"),
                        ],
                        max_length=1,
                    ),
                ),
                (
                    "isolation",
                    models.CharField(
                        blank=True,
                        choices=[("A", "A: automatic"), ("B", "B: from the control room"), ("C", "C: by hand")],
                        max_length=1,
                    ),
                ),
                (
                    "mitigation",
                    models.CharField(
                        choices=[
                            ("none", "None"),
                            ("blowdown", "Blowdown"),
                            ("deluge", "Deluge"),
                            ("foam", "Foam"),
                            ("monitors", "Monitors"),
                        ],
                        default="none",
                        max_length=8,
                    ),
                ),
                ("notes", models.TextField(blank=True)),
                (
                    "item",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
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
                    "inventory_group",
                    models.ForeignKey(
                        blank=True,
                        help_text="With none, nothing feeds a leak but the equipment's own fluid.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="equipment",
                        to="rbi.inventorygroup",
                    ),
                ),
            ],
            options={
                "verbose_name": "equipment",
                "verbose_name_plural": "equipment",
                "ordering": ["item__key"],
            },
        ),
        migrations.CreateModel(
            name="Part",
            fields=[
                (
                    "id",
                    models.UUIDField(default=apps.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("deleted_at", models.DateTimeField(blank=True, editable=False, null=True)),
                ("deleted_with", models.UUIDField(blank=True, editable=False, null=True)),
                ("name", models.CharField(max_length=120)),
                ("key", models.CharField(editable=False, max_length=360)),
                (
                    "shape",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("shell", "Shell"),
                            ("head", "Ellipsoidal head"),
                            ("nozzle", "Nozzle"),
                            ("pipe", "Pipe"),
                        ],
                        max_length=6,
                    ),
                ),
                (
                    "diameter_mm",
                    models.FloatField(
                        blank=True,
                        help_text="Outside, for a nozzle or pipe. Inside, for a shell or head; if left empty, the equipment's.",
                        null=True,
                        validators=[apps.rbi.models.fields.Within(1, 30000, "mm")],
                        verbose_name="diameter (mm)",
                    ),
                ),
                (
                    "nominal_mm",
                    models.FloatField(
                        blank=True,
                        help_text="As new. It gives a long-term rate.",
                        null=True,
                        validators=[apps.rbi.models.fields.Within(0.01, 1000, "mm")],
                        verbose_name="nominal wall (mm)",
                    ),
                ),
                (
                    "allowance_mm",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.rbi.models.fields.Within(0, 1000, "mm")],
                        verbose_name="corrosion allowance (mm)",
                    ),
                ),
                (
                    "allowable_stress_mpa",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.rbi.models.fields.Within(1, 2000, "MPa")],
                        verbose_name="allowable stress (MPa)",
                    ),
                ),
                (
                    "joint_efficiency",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.rbi.models.fields.Within(0.1, 1, "")],
                        verbose_name="joint efficiency",
                    ),
                ),
                (
                    "head_factor",
                    models.FloatField(
                        default=1.0,
                        help_text="1 for a 2:1 head.",
                        validators=[apps.rbi.models.fields.Within(0.5, 2, "")],
                        verbose_name="head factor K",
                    ),
                ),
                (
                    "required_mm",
                    models.FloatField(
                        blank=True,
                        help_text="If left empty, it is calculated.",
                        null=True,
                        validators=[apps.rbi.models.fields.Within(0.01, 1000, "mm")],
                        verbose_name="entered required thickness (mm)",
                    ),
                ),
                (
                    "required_source",
                    models.CharField(blank=True, max_length=300, verbose_name="source of an entered thickness"),
                ),
                (
                    "corrosion_mm_per_year",
                    models.FloatField(
                        blank=True,
                        help_text="Used where the readings give no rate.",
                        null=True,
                        validators=[apps.rbi.models.fields.Within(0, 100, "mm/yr")],
                        verbose_name="entered corrosion rate (mm/yr)",
                    ),
                ),
                (
                    "replaced_on",
                    models.DateField(
                        blank=True,
                        help_text="Earlier readings and inspections no longer count.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(
                                datetime.date(1900, 1, 1), "This date is too long ago."
                            )
                        ],
                    ),
                ),
                ("injection_point", models.BooleanField(default=False)),
                (
                    "uninspected_dead_leg",
                    models.BooleanField(default=False, verbose_name="dead leg with no inspection of its own"),
                ),
                (
                    "monitoring_factor",
                    models.FloatField(
                        default=1.0,
                        validators=[apps.rbi.models.fields.Within(1, 100, "")],
                        verbose_name="on-line monitoring factor",
                    ),
                ),
                ("notes", models.TextField(blank=True)),
                (
                    "equipment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="parts", to="rbi.equipment"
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
        migrations.CreateModel(
            name="Inspection",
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
                    "done_on",
                    models.DateField(
                        validators=[
                            django.core.validators.MinValueValidator(
                                datetime.date(1900, 1, 1), "This date is too long ago."
                            )
                        ],
                        verbose_name="date",
                    ),
                ),
                (
                    "mechanism",
                    models.CharField(
                        choices=[
                            ("thinning", "Thinning"),
                            ("caustic", "Caustic cracking"),
                            ("amine", "Amine cracking"),
                            ("sulfide", "Sulfide stress cracking"),
                            ("hic_h2s", "HIC in H₂S"),
                            ("carbonate", "Carbonate cracking"),
                            ("hsc_hf", "HSC in HF"),
                            ("hic_hf", "HIC in HF"),
                            ("polythionic", "Polythionic cracking"),
                            ("chloride", "Chloride cracking"),
                            ("external", "External corrosion"),
                            ("under_insulation", "Corrosion under insulation"),
                        ],
                        default="thinning",
                        max_length=24,
                        verbose_name="looked for",
                    ),
                ),
                (
                    "grade",
                    models.CharField(
                        choices=[
                            ("A", "A: 80–100 %"),
                            ("B", "B: 60–80 %"),
                            ("C", "C: 40–60 %"),
                            ("D", "D: 20–40 %"),
                            ("E", "E: no credit"),
                        ],
                        help_text="How surely it would have found the damage.",
                        max_length=1,
                    ),
                ),
                ("notes", models.TextField(blank=True, verbose_name="method and findings")),
                (
                    "equipment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="rbi.equipment"
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
                (
                    "part",
                    models.ForeignKey(
                        blank=True,
                        help_text="If left empty, every part.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="rbi.part",
                    ),
                ),
            ],
            options={
                "ordering": ["-done_on", "id"],
            },
        ),
        migrations.CreateModel(
            name="DamageEntry",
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
                    "mechanism",
                    models.CharField(
                        choices=[
                            ("lining", "Lining damage"),
                            ("caustic", "Caustic cracking"),
                            ("amine", "Amine cracking"),
                            ("sulfide", "Sulfide stress cracking"),
                            ("hic_h2s", "HIC in H₂S"),
                            ("carbonate", "Carbonate cracking"),
                            ("hsc_hf", "HSC in HF"),
                            ("hic_hf", "HIC in HF"),
                            ("polythionic", "Polythionic cracking"),
                            ("chloride", "Chloride cracking"),
                            ("external", "External corrosion"),
                            ("under_insulation", "Corrosion under insulation"),
                            ("external_chloride", "External chloride cracking"),
                            ("insulated_chloride", "Chloride cracking under insulation"),
                            ("hydrogen_attack", "Hydrogen attack"),
                            ("brittle_fracture", "Brittle fracture"),
                            ("temper_embrittlement", "Temper embrittlement"),
                            ("embrittlement_885", "885 °F embrittlement"),
                            ("sigma_phase", "Sigma phase"),
                            ("fatigue", "Fatigue"),
                        ],
                        max_length=24,
                    ),
                ),
                (
                    "susceptibility",
                    models.CharField(
                        blank=True,
                        choices=[("none", "Not susceptible"), ("low", "Low"), ("medium", "Medium"), ("high", "High")],
                        help_text="For cracking.",
                        max_length=6,
                    ),
                ),
                (
                    "corrosion_mm_per_year",
                    models.FloatField(
                        blank=True,
                        help_text="For corrosion from outside.",
                        null=True,
                        validators=[apps.rbi.models.fields.Within(0, 100, "mm/yr")],
                        verbose_name="corrosion rate (mm/yr)",
                    ),
                ),
                (
                    "factor",
                    models.FloatField(
                        blank=True,
                        help_text="For a mechanism that is not calculated.",
                        null=True,
                        validators=[apps.rbi.models.fields.Within(0, 1000000.0, "")],
                        verbose_name="damage factor",
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        help_text="The study, report or judgement that the figure rests on.", max_length=500
                    ),
                ),
                (
                    "plant",
                    models.ForeignKey(
                        editable=False, on_delete=django.db.models.deletion.CASCADE, related_name="+", to="core.plant"
                    ),
                ),
                (
                    "equipment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="rbi.equipment"
                    ),
                ),
                (
                    "part",
                    models.ForeignKey(
                        blank=True,
                        help_text="If left empty, every part.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="rbi.part",
                    ),
                ),
            ],
            options={
                "verbose_name": "damage mechanism entry",
                "verbose_name_plural": "damage mechanism entries",
                "ordering": ["created_at", "id"],
            },
        ),
        migrations.CreateModel(
            name="Policy",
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
                    "management_score",
                    models.FloatField(
                        help_text="From 0 to 1000; 500 is the industry's average.",
                        validators=[apps.rbi.models.fields.Within(0, 1000, "")],
                        verbose_name="management score",
                    ),
                ),
                ("management_source", models.CharField(blank=True, max_length=300, verbose_name="its source")),
                (
                    "target_m2_per_year",
                    models.FloatField(
                        blank=True,
                        help_text="With none, the plan gives dates and no grades.",
                        null=True,
                        validators=[apps.rbi.models.fields.Within(1e-09, 1000000.0, "m²/yr")],
                        verbose_name="risk target (m²/yr)",
                    ),
                ),
                ("plan_years", models.PositiveSmallIntegerField(default=10, verbose_name="years that the plan covers")),
                (
                    "low_interval_years",
                    models.FloatField(
                        default=10.0,
                        validators=[apps.rbi.models.fields.Within(0.1, 30, "")],
                        verbose_name="years between inspections at low risk",
                    ),
                ),
                (
                    "medium_interval_years",
                    models.FloatField(
                        default=7.5,
                        validators=[apps.rbi.models.fields.Within(0.1, 30, "")],
                        verbose_name="years between inspections at medium risk",
                    ),
                ),
                (
                    "medium_high_interval_years",
                    models.FloatField(
                        default=5.0,
                        validators=[apps.rbi.models.fields.Within(0.1, 30, "")],
                        verbose_name="years between inspections at medium-high risk",
                    ),
                ),
                (
                    "high_interval_years",
                    models.FloatField(
                        default=2.5,
                        validators=[apps.rbi.models.fields.Within(0.1, 30, "")],
                        verbose_name="years between inspections at high risk",
                    ),
                ),
                (
                    "levels",
                    models.JSONField(
                        default=apps.rbi.models.policy.default_levels,
                        help_text="Rows 1 to 5, each with the levels of columns A to E.",
                    ),
                ),
                (
                    "factor_edges",
                    models.JSONField(
                        default=apps.rbi.models.policy.default_factor_edges, help_text="The upper edges of rows 1 to 4."
                    ),
                ),
                (
                    "area_edges_m2",
                    models.JSONField(
                        default=apps.rbi.models.policy.default_area_edges,
                        help_text="The upper edges of columns A to D.",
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
                "verbose_name": "inspection criteria",
                "verbose_name_plural": "inspection criteria",
            },
        ),
        migrations.CreateModel(
            name="ReplacementTable",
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
                    "name",
                    models.CharField(
                        choices=[
                            ("thinning", "Thinning"),
                            ("cracking", "Cracking"),
                            ("fluids", "Fluids"),
                            ("flammable", "Flammable"),
                            ("toxic", "Toxic"),
                        ],
                        max_length=9,
                        verbose_name="table",
                    ),
                ),
                (
                    "source",
                    models.CharField(help_text="The edition and table number. Reports print it.", max_length=200),
                ),
                ("rows", models.JSONField(help_text="Each row as an object, with the columns of the supplied table.")),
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
            name="ThicknessReading",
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
                    "taken_on",
                    models.DateField(
                        validators=[
                            django.core.validators.MinValueValidator(
                                datetime.date(1900, 1, 1), "This date is too long ago."
                            )
                        ],
                        verbose_name="date",
                    ),
                ),
                ("location", models.CharField(blank=True, max_length=120)),
                (
                    "thickness_mm",
                    models.FloatField(
                        validators=[apps.rbi.models.fields.Within(0.001, 1000, "mm")], verbose_name="thickness (mm)"
                    ),
                ),
                (
                    "confirmed",
                    models.BooleanField(
                        default=False, help_text="It is right, though far from the part's other readings."
                    ),
                ),
                (
                    "set_aside",
                    models.CharField(
                        blank=True,
                        help_text="A reading with a reason here is kept and not used.",
                        max_length=500,
                        verbose_name="set aside because",
                    ),
                ),
                ("notes", models.TextField(blank=True)),
                (
                    "part",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="readings", to="rbi.part"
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
                "ordering": ["-taken_on", "location", "id"],
            },
        ),
        migrations.AddConstraint(
            model_name="inventorygroup",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at__isnull", True)),
                fields=("plant", "name"),
                name="one_inventory_a_name",
                violation_error_code="name",
                violation_error_message="A group has this name already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="equipment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at__isnull", True)),
                fields=("plant", "item"),
                name="one_equipment_a_tag",
                violation_error_code="item",
                violation_error_message="This tag is in the equipment list already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="part",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at__isnull", True)),
                fields=("key", "equipment"),
                name="one_part_a_name",
                violation_error_code="name",
                violation_error_message="It has this part already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="replacementtable",
            constraint=models.UniqueConstraint(
                condition=models.Q(("deleted_at__isnull", True)),
                fields=("plant", "name"),
                name="one_rbi_table_a_name",
                violation_error_code="name",
                violation_error_message="This table is replaced already.",
            ),
        ),
    ]
