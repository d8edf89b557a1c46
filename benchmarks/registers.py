"""The registers beside a study of 10,000 rows: 2,000 changes taken in, sorted by node, and traced."""

import random

from benchmarks.harness import Bench


def run(bench: Bench) -> None:
    bench.django()
    from apps.core.access import Actor
    from apps.core.models import User
    from apps.plants.models import Item
    from apps.plants.services import create_plant
    from apps.revalidation.impact import impact_of
    from apps.revalidation.intake import receive
    from apps.revalidation.models import PlantChange
    from apps.revalidation.selectors import history_since
    from benchmarks.studies import large_study

    actor = Actor.of_user(User.objects.create_user("engineer"))
    plant = create_plant(actor, code="large", name="Large")
    study = large_study(plant, nodes=bench.sized(100), rows_each=100)
    chance, tags = random.Random(1), list(Item.objects.values_list("tag", flat=True))
    changes = [
        {"external_id": f"MOC-{number}", "date": "2024-03-04", "text": "Replaced", "tags": chance.sample(tags, 3)}
        for number in range(bench.sized(2000))
    ]
    for name, work, target in (
        ("Take in the changes", lambda: receive(PlantChange, actor, plant, changes), None),
        ("Take them in again", lambda: receive(PlantChange, actor, plant, changes), None),
        ("Each node's changes and incidents", lambda: history_since(study, None), 3),
        ("What a change to ten tags would touch", lambda: impact_of(plant, tags[:10]), None),
    ):
        timing = bench.time(work)
        bench.report(name, timing.seconds, "s", target=target)
        bench.report(f"{name}, CPU", timing.cpu_seconds, "s")
