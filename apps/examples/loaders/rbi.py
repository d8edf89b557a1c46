"""The fuel-gas scrubber, loaded as an engineer would: an equipment list, then the surveys."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from django.urls import reverse

from apps.core.models import Plant
from apps.core.numbers import format_number
from apps.examples.catalogue import Comparison, Example, compares, loads
from apps.exchange.base import Source
from apps.exchange.kinds import all_kinds
from apps.exchange.reading import Choices, read
from apps.rbi.display import Units
from apps.rbi.evaluation import Evaluation
from apps.rbi.models import Assessment, DamageEntry, Equipment, Inspection, Policy
from apps.rbi.plan_words import instructions
from apps.rbi.selectors import evaluate

CODE, TAG = "fuel-gas-scrubber", "V-101"
STUDIED_ON = date(2015, 11, 1)
BASIS = (
    "Restated from a study of 2015, and assessed as it was: half a year after the readings.\n"
    "Our assumptions, where it is silent: the tag; the days of the surveys and of the six inspections; that the head "
    "read in 2012 is the bottom one; that the nozzles corrode at its general rate of 0.001 in a year; the risk target; "
    "the strengths of SA-516-70 plate and SA-106-B nozzles; "
    "and the entries for external corrosion and brittle fracture."
)
_CORRODED = "The study used the diameter as new. The code asks for the corroded one, two allowances wider."
_SLIPS = "The study put °C where kelvins belong, and gave each kind of release the weight of the other."


@loads(CODE, 60)
def scrubber(example: Example) -> None:
    for name, file in (
        ("equipment", "equipment.csv"),
        ("thickness", "thickness-2012.csv"),
        ("thickness", "thickness.csv"),
    ):
        kind = all_kinds()[name]
        reading = read(
            kind, example.path(file).read_bytes(), Source(file, example.plant), Choices(answers={"tag": TAG})
        )
        if reading.stopped:
            raise ValueError(f"{file}: {reading.findings.listed()}")
        kind.commit(reading.rows, reading.source, example.actor)
    vessel = Equipment.objects.get(plant=example.plant)
    with example.writing("Added the study's inspections and criteria") as batch:
        batch.create(Policy(management_score=500, management_source="The study", target_m2_per_year=3.716))
        note = "The study credits six of grade A; the date is assumed."
        batch.create_many(
            Inspection(equipment=vessel, done_on=date(year, 5, 1), grade="A", notes=note)
            for year in range(2000, 2016, 3)
        )
        external = {"equipment": vessel, "mechanism": "external"}
        batch.create(Inspection(**external, done_on=date(2015, 5, 1), grade="C", notes="Assumed, with the survey."))
        batch.create(
            DamageEntry(**external, corrosion_mm_per_year=0, source="Assumed: the readings hold all the loss.")
        )
        source = "Assumed: the study's total damage factor is 1."
        batch.create(DamageEntry(equipment=vessel, mechanism="brittle_fracture", factor=1, source=source))
        batch.create(Assessment(title="Fuel-gas scrubber, 2015", as_of=STUDIED_ON, basis=BASIS))


@compares(CODE, 60)
def figures(plant: Plant) -> Iterator[Comparison]:
    evaluation, us = evaluate(plant, STUDIED_ON, item__tag=TAG), Units("us")
    parts = {result["name"]: result for result in evaluation.results}
    assessment = Assessment.objects.filter(plant=plant, as_of=STUDIED_ON).first()
    url = reverse("rbi:assessment", args=[plant.code, assessment.pk]) if assessment else ""
    for name, published, why in (
        ("Shell", "0.2270", _CORRODED),
        ("Top head", "0.2253", _CORRODED),
        ("Nozzle 1", "0.0392", ""),
        ("Nozzle 2", "0.0305", ""),
        ("Nozzle 4", "0.0207", ""),
        ("Manhole", "0.1111", ""),
    ):
        if required := parts.get(name, {}).get("required_mm"):
            ours = f"{us.value('_mm', required):.4f} in"
            yield Comparison(f"Required thickness, {name.lower()}", f"{published} in", ours, why, url)
    if (shell := parts.get("Shell")) is None or shell["status"] == "unassessed":
        return
    life = f"{format_number(shell['remaining_life_years'])} years"
    yield Comparison("Remaining life of the shell", "over 200 years", life, url=url)
    yield Comparison("Damage factor", "1", format_number(shell["damage_factor"]), url=url)
    yield Comparison("Probability of failure a year", "3.06e-5", format_number(shell["pof_per_year"]), url=url)
    for name, published in (("damage", "9,647 ft²"), ("injury", "19,313 ft²")):
        area = shell[f"{name}_area_m2"]
        ours = f"{us.text('_m2', area)} ({Units().text('_m2', area)})"
        yield Comparison(f"Area of {name}", published, ours, _SLIPS, url)
    yield Comparison("Risk category", "1E", shell["category"], "It follows from the smaller area.", url)
    interval = f"{format_number(shell['interval_years'])} years"
    yield Comparison("Inspection interval", "5 years", interval, "The risk is medium, not medium-high.", url)
    how = " ".join(instructions(shell, shell["plan"]["inspections"][0]))
    yield Comparison(
        "How to inspect", "Visual and ultrasonic", how, "The coverage is that of a routine inspection.", url
    )
    alone = [row | {"inventory_kg": row["component_kg"]} for row in evaluation.register.equipment]
    category = Evaluation(replace(evaluation.register, equipment=alone), STUDIED_ON).result(shell["id"])["category"]
    yield Comparison("Category if nothing feeds the leak", "not given", category, "Only its own gas escapes.", url)
