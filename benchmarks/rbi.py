"""A refinery's worth of parts: read from the database, assessed and planned; and the matrix of a smaller plant."""

import random
from datetime import date
from typing import Any

from benchmarks.harness import Bench

PARTS_EACH, LOCATIONS, SURVEYS = 5, ("N", "E", "S", "W"), (2004, 2009, 2014, 2019, 2024)
FLUIDS = ("C1-C2", "C3-C4", "C5", "C6-C8", "C9-C12", "C17-C25", "H2", "H2S", "Steam")


def run(bench: Bench) -> None:
    bench.django()
    from django.test import Client
    from django.urls import reverse

    from apps.core.access import Actor
    from apps.core.models import User
    from apps.plants.services import create_plant
    from apps.rbi.models import Policy
    from apps.rbi.selectors import evaluate, remembered_outcome

    user = User.objects.create_user("engineer")
    large, small = (create_plant(Actor.of_user(user), code=code, name=code) for code in ("large", "small"))
    parts = _fill(large, bench.sized(10_000))
    readings = parts * len(LOCATIONS) * len(SURVEYS)
    for edition in ("2008", "2016"):
        Policy.objects.filter(plant=large).update(thinning_edition=edition)
        timing = bench.time(lambda: sum(result["plan"] is not None for result in evaluate(large).results), repeat=2)
        if timing.result != parts:
            raise RuntimeError(f"Only {timing.result} of {parts} parts were assessed.")
        what = f"Assess and plan {parts:,} parts from {readings:,} stored readings, {edition} factor"
        bench.report(what, timing.seconds, "s", target=10)
        bench.report("The same, in processor time", timing.cpu_seconds, "s")
    bench.report("Memory", bench.peak_memory_mb(), "MB", target=500)

    parts, client = _fill(small, bench.sized(1000)), Client()
    client.force_login(user)

    def open_matrix() -> None:
        if "rbi-matrix" not in client.get(reverse("rbi:overview", args=[small.code])).text:
            raise RuntimeError("The matrix did not open.")

    def open_after_a_change() -> None:
        remembered_outcome.cache_clear()
        open_matrix()

    timing = bench.time(open_after_a_change, repeat=5)
    bench.report(f"Open the matrix of {parts:,} parts after a change", timing.seconds, "s", target=1)
    bench.report("The same, in processor time", timing.cpu_seconds, "s")
    bench.report("Open it again, or filter it", bench.time(open_matrix, repeat=5).seconds, "s", target=1)


def _fill(plant: Any, parts: int) -> int:
    """Stores the rows directly: the write path is not what is measured here."""
    from django.db import transaction

    from apps.core.database import chunks, insert_rows
    from apps.plants.models import Turnaround
    from apps.rbi.models import Policy

    draw, count = random.Random(581), max(1, parts // PARTS_EACH)
    with transaction.atomic():
        insert_rows(
            Policy, [Policy(plant=plant, management_score=600, target_m2_per_year=3.716, fit_to_turnarounds=True)]
        )
        years = range(plant.today().year + 1, plant.today().year + 12, 4)
        insert_rows(Turnaround, [Turnaround(plant=plant, name=str(year), starts_on=date(year, 4, 1)) for year in years])
        for numbers in chunks(range(count), 50):
            by_model: dict[Any, list[Any]] = {}
            for row in (row for number in numbers for row in _vessel(number, draw)):
                row.plant = plant
                by_model.setdefault(type(row), []).append(row)
            for model, rows in by_model.items():
                insert_rows(model, rows)
    return count * PARTS_EACH


def _vessel(number: int, draw: random.Random) -> list[Any]:
    from apps.plants.models import Item
    from apps.rbi.models import DamageEntry, Equipment, Inspection, Part, ThicknessReading

    item, pressure = Item(tag=f"V-{number}", key=f"V{number}"), draw.uniform(200, 2000)
    vessel = Equipment(
        item=item, component="vessel", diameter_mm=1200, in_service_on=date(1999, 1, 1), material="carbon_steel",
        design_pressure_kpa_g=pressure * 1.1, conditions=["amine"], minimum_design_c=-29, fluid=draw.choice(FLUIDS),
        phase=draw.choice(("gas", "liquid")), pressure_kpa_g=pressure, temperature_c=draw.uniform(20, 300),
        component_kg=10 ** draw.uniform(1, 4.5), detection=draw.choice("ABC"), isolation=draw.choice("ABC"),
    )  # fmt: skip
    rows = [
        item,
        vessel,
        DamageEntry(equipment=vessel, mechanism="amine", susceptibility=draw.choice(("none", "low")), source="Study"),
        DamageEntry(equipment=vessel, mechanism="external", corrosion_mm_per_year=0.03, source="Study"),
        *(
            Inspection(equipment=vessel, mechanism=mechanism, done_on=date(2024, 5, 1), grade=draw.choice("ABCD"))
            for mechanism in ("thinning", "amine", "external")
        ),
    ]
    nominal = pressure / 200 + 4
    for course in range(PARTS_EACH):
        rate = draw.uniform(0.01, 0.13)
        part = Part(
            equipment=vessel, name=f"Course {course + 1}", key=f"course{course + 1}", shape="shell",
            nominal_mm=nominal, allowance_mm=3, allowable_stress_mpa=138, joint_efficiency=1,
            yield_mpa=260, tensile_mpa=485,
        )  # fmt: skip
        rows.append(part)
        rows += [
            ThicknessReading(
                part=part,
                taken_on=date(year, 5, 1),
                location=location,
                thickness_mm=round(nominal - rate * (year - 1999) + draw.gauss(0, 0.05), 2),
            )
            for year in SURVEYS
            for location in LOCATIONS
        ]
    return rows
