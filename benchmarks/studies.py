"""Large studies for any benchmark. Import this after `bench.django()`."""

import random
from collections.abc import Iterator

from apps.core.access import Actor
from apps.core.models import Plant
from apps.core.writing import writing
from apps.hazop.library import starter_library
from apps.hazop.services import RowDraft, add_rows
from apps.plants.models import Item, Node
from apps.plants.selectors import current_criteria
from apps.plants.services import add_items
from apps.studies.models import Study
from safetycalc.risk import RiskCriteria

CONSEQUENCES_OF_A_CAUSE = 2
CAUSES_OF_A_DEVIATION = 4
LETTERS = ("PT", "PV", "TT", "TV", "LT", "LV", "FT", "FV", "PSV", "SDV")


def large_study(plant: Plant, nodes: int = 100, rows_each: int = 100, seed: int = 1) -> Study:
    """A new study with its own nodes and ten tags in each. Rows have one to three safeguards, most of them shared."""
    chance, criteria = random.Random(seed), current_criteria(plant).risk
    first = Node.all_objects.filter(plant=plant).count() + 101
    with writing(Actor.system("Benchmark"), plant, "Generated a study") as batch:
        study = batch.create(Study(name=f"Generated study, {nodes:,} × {rows_each:,} rows"))
        numbers = range(first, first + nodes)
        made = batch.create_many(Node(name=f"Section {number}", intent="Pass the feed on.") for number in numbers)
        tags = {
            node: [Item(tag=f"{letters}-{number}", node=node) for letters in LETTERS]
            for node, number in zip(made, numbers, strict=True)
        }
        add_items(batch, (item for items in tags.values() for item in items))
        add_rows(batch, study, (row for node in made for row in _rows(node, tags[node], rows_each, criteria, chance)))
    return study


def _rows(
    node: Node, items: list[Item], count: int, criteria: RiskCriteria, chance: random.Random
) -> Iterator[RowDraft]:
    deviations = [each for equipment in starter_library().values() for each in equipment["deviations"]]
    causes = [cause for deviation in deviations for cause in deviation["causes"]]
    guards = [each["text"] for cause in causes for each in cause["safeguards"]]
    safeguards = [f"{chance.choice(guards)} ({chance.choice(items).tag})" for _ in range(max(count // 3, 3))]
    for index in range(count):
        cause_index = index // CONSEQUENCES_OF_A_CAUSE
        deviation_index = cause_index // CAUSES_OF_A_DEVIATION
        item = items[cause_index % len(items)]
        codes = {
            "before_people": chance.choice(criteria.severities).code,
            "before_likelihood": chance.choice(criteria.likelihoods).code,
        }
        yield RowDraft(
            node,
            f"{deviations[deviation_index % len(deviations)]['text']}, case {deviation_index + 1}",
            f"{causes[cause_index % len(causes)]['text']} when {item.tag} fails",
            f"{chance.choice(causes)['consequence']} ({node.name}, {index + 1})",
            codes,
            chance.sample(safeguards, chance.randint(1, 3)),
            [f"Review {item.tag} against row {index + 1}"] if chance.random() < 0.15 else [],
            failing=item,
        )
