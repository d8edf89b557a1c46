"""One plant of a site, with four approved studies and two years of records. Set Django up before importing this."""

import random
from datetime import date, timedelta

from apps.core.access import Actor
from apps.core.models import Plant
from apps.core.writing import writing
from apps.maintenance.intake import receive
from apps.plants.models import Item, SafetyFunction
from apps.plants.services import create_plant
from apps.reviews.models import Revision
from apps.reviews.services import submit
from benchmarks.lopa import add_large_lopa
from benchmarks.sis_plant import add_designs
from benchmarks.studies import large_study

STUDIES, NODES, ROWS_OF_A_NODE, SCENARIOS, FUNCTIONS, RECORDS = 4, 13, 50, 200, 20, 2000
KINDS = {"preventive": 60, "proof_test": 30, "failure": 8, "demand": 1, "unclassified": 1}


def build(actor: Actor, number: int) -> Plant:
    start = date.today() - timedelta(days=730)
    plant = create_plant(actor, code=f"plant-{number}", name=f"Plant {number:02}", observed_from=start)
    studies = [large_study(plant, NODES, ROWS_OF_A_NODE, seed) for seed in range(STUDIES)]
    tags = list(Item.objects.filter(plant=plant))
    with writing(actor, plant, "Added the SIFs and their scenarios") as batch:
        installed = {"state": "installed", "commissioned": plant.today() - timedelta(days=100)}
        functions = batch.create_many(SafetyFunction(name=f"SIF-{n}", **installed) for n in range(STUDIES * FUNCTIONS))
        add_designs(batch, functions)
        for n, study in enumerate(studies):
            add_large_lopa(batch, study, SCENARIOS, tags[n::STUDIES], functions[n::STUDIES])
    _add_records(actor, plant, start, number)
    for study in studies:
        # Straight to approved, without the acknowledgements and the PDFs, which alerts do not read.
        Revision.objects.filter(pk=submit(actor, study).pk).update(state=Revision.State.APPROVED, was_approved=True)
    _add_news(actor, plant)
    return plant


def _add_records(actor: Actor, plant: Plant, start: date, seed: int) -> None:
    chance, tags = random.Random(seed), list(Item.objects.filter(plant=plant).values_list("tag", flat=True))
    records = []
    for order, kind in enumerate(chance.choices(list(KINDS), list(KINDS.values()), k=RECORDS)):
        day = str(start + timedelta(days=chance.randrange(730)))
        record = {"external_id": f"WO-{order}", "tag": chance.choice(tags), "started": day, "finished": day}
        records.append(record | {"kind": kind} | ({"failure_mode": "safe"} if kind == "failure" else {}))
    receive(actor, plant, records)


def _add_news(actor: Actor, plant: Plant) -> None:
    """Since approval: bypasses of six logic solvers, and failures of one valve."""
    day = str(plant.today() - timedelta(days=1))
    failure = {"tag": "XV-1A", "finished": day, "kind": "failure", "failure_mode": "dangerous_undetected"}
    news = [*({"tag": f"LS-{n}A", "kind": "bypass"} for n in range(0, 12, 2)), *[failure] * 4]
    receive(actor, plant, [{"external_id": f"N-{n}", "started": day, **each} for n, each in enumerate(news)])
