"""A plant of 2,000 barriers, 5,000 approved scenarios and 1,000,000 records. Set Django up before importing this.

A quarter of the barriers are SIFs, of six tags each. Every tag has 200 records from 20 years: a yearly proof test, on a
SIF's tags a bypass for it, on its valves a quarterly partial test, and routine work for the rest.
"""

import random
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from django.db import connection

from apps.core.access import Actor
from apps.core.database import chunks
from apps.core.models import Plant
from apps.core.writing import Batch, writing
from apps.lopa.models import Cause, Credit, Layer, Scenario
from apps.maintenance import bulk
from apps.plants.models import Item, SafetyFunction
from apps.plants.services import add_items, create_plant
from apps.reviews.models import Revision
from apps.reviews.services import submit
from apps.studies.models import Study
from benchmarks.harness import Bench
from benchmarks.sis_plant import add_designs

YEARS, RECORDS_OF_A_TAG, STUDIES = 20, 200, 10


def build(bench: Bench, actor: Actor) -> Plant:
    plant = create_plant(actor, code="works", name="Works", observed_from=date.today() - timedelta(days=365 * YEARS))
    with writing(actor, plant, "Added the barriers") as batch:
        functions = batch.create_many(
            SafetyFunction(name=f"SIF-{n}", state="installed") for n in range(bench.sized(500))
        )
        add_designs(batch, functions)
        valves = add_items(batch, (Item(tag=f"PSV-{n}") for n in range(bench.sized(1500))))
        pumps = add_items(batch, (Item(tag=f"P-{n}") for n in range(bench.sized(500))))
        layers = batch.create_many(
            Layer(name=each.tag, kind="relief", pfd=0.01, items=[str(each.pk)], test_interval_h=8760) for each in valves
        )
        studies = batch.create_many(Study(name=f"Unit {n}") for n in range(STUDIES))
        for n, study in enumerate(studies):
            _add_scenarios(
                batch, study, bench.sized(5000 // STUDIES), *(each[n::STUDIES] for each in (functions, layers, pumps))
            )
    for study in studies:
        # Straight to approved, without the acknowledgements and the PDFs, which the board does not read.
        Revision.objects.filter(pk=submit(actor, study).pk).update(state=Revision.State.APPROVED, was_approved=True)
    _add_records(plant)
    return plant


def _add_scenarios(
    batch: Batch, study: Study, count: int, functions: list[SafetyFunction], layers: list[Layer], pumps: list[Item]
) -> None:
    """Each has a SIF and two causes, with an IPL against each. One cause in a hundred follows its tag's record."""
    scenarios = batch.create_many(
        Scenario(
            study=study, title=f"{study.name}, event {n}", tolerable_people=1e-5, function=functions[n % len(functions)]
        )
        for n in range(count)
    )
    causes = batch.create_many(
        Cause(
            scenario=scenario,
            text=f"{pump.tag} stops",
            item=pump,
            frequency_per_year=0.1,
            basis="record" if n % 100 == 99 else "assumed",
        )
        for n, scenario in enumerate(scenarios * 2)
        for pump in [pumps[n // 10 % len(pumps)]]
    )
    batch.create_many(Credit(cause=cause, layer=layers[n % len(layers)]) for n, cause in enumerate(causes))


def _add_records(plant: Plant) -> None:
    """The audit trail is spared them, as the board reads only its latest entries."""
    chance, today = random.Random(1), plant.today()
    for items in chunks(Item.objects.filter(plant=plant), 100):
        records = [
            {
                **bulk.BLANK,
                "external_id": f"{item.tag}/{n}",
                "tag": item.tag,
                "tag_key": item.key,
                "item": item.pk,
                **each,
            }
            for item in items
            for n, each in enumerate(_records_of(item.tag, today, chance))
        ]
        with writing(Actor.system(), plant, "Earlier years") as batch:
            bulk.add(batch, records)
            batch.changes.clear()
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")  # What autovacuum would have done over the years.


def _records_of(tag: str, today: date, chance: random.Random) -> Iterator[dict[str, Any]]:
    def on(days_ago: int, kind: str, result: str = "") -> dict[str, Any]:
        day = str(today - timedelta(days=days_ago))
        return {"kind": kind, "result": result, "started": day, "finished": day}

    letters, records = tag.partition("-")[0], []
    for days_ago in range(chance.randrange(2, 360), 365 * YEARS, 365) if letters != "P" else ():
        records.append(test := on(days_ago, "proof_test", "fail" if chance.random() < 0.002 else "pass"))
        if letters != "PSV":
            times = {"started": f"{test['started']}T09:00:00+00:00", "finished": f"{test['started']}T10:00:00+00:00"}
            records.append(on(days_ago, "bypass") | times)
    if letters == "XV":
        records += [on(2 + 91 * quarter, "partial_test", "pass") for quarter in range(4 * YEARS)]
    yield from records
    for _ in range(RECORDS_OF_A_TAG - len(records)):
        yield on(chance.randrange(1, 365 * YEARS), chance.choice(("preventive", "calibration")))
