"""The examples' nodes, tags and HAZOP studies."""

import re
from collections import Counter
from collections.abc import Iterator

from apps.core.models import Plant
from apps.core.writing import Batch
from apps.examples.catalogue import Comparison, Example, compares, loads
from apps.hazop.selectors import load_tree
from apps.hazop.services import RowDraft, add_rows
from apps.plants.models import Item, Node
from apps.plants.selectors import TagIndex
from apps.plants.services import add_items, ensure_items
from apps.studies.models import Study, TeamMember

INTENTS = {
    "Exchanger train 101-C and 102-C": "Cool the gas from 103-D for shift converter 104-B1, and raise steam.",
    "Depropaniser column and reboiler": "Take propane overhead, and send the heavier liquid on to the debutaniser.",
    "Depropaniser reflux drum": "Collect condensed propane for reflux and product.",
    "Debutaniser column": "Take butane overhead, and leave condensate in the bottoms.",
    "Debutaniser reboiler": "Supply the debutaniser's heat.",
    "Debutaniser reflux drum": "Collect condensed butane for reflux and product.",
}
EXCHANGER_EQUIPMENT = {
    "101-B": "Primary reformer",
    "103-D": "Secondary reformer",
    "101-C": "First exchanger of the train",
    "102-C": "Second exchanger of the train",
    "104-B1": "Shift converter",
}
TEAM = (
    ("Process safety engineer", "Facilitator"),
    ("Process engineer", "Scribe"),
    ("Instrument engineer", "Controls and trips"),
    ("Shift supervisor", "Operations"),
)


def _lines(example: Example) -> list[dict[str, str]]:
    """The sheet's lines, with its blanks filled from above."""
    lines = example.rows("hazop.csv")
    for above, line in zip(lines, lines[1:], strict=False):  # noqa: RUF007
        line |= {column: above[column] for column in ("Node", "Tag", "Deviation", "Cause") if not line[column]}
    return lines


def _add_nodes(batch: Batch, lines: list[dict[str, str]], *tag_columns: str) -> dict[str, Node]:
    nodes = {line["Node"]: Node(name=line["Node"], intent=INTENTS[line["Node"]]) for line in lines}
    batch.create_many(nodes.values())
    for name, node in nodes.items():
        ensure_items(batch, (line[column] for line in lines if line["Node"] == name for column in tag_columns), node)
    return nodes


def _add_study(batch: Batch, name: str, scope: str) -> Study:
    study = batch.create(Study(name=name, scope=scope))
    batch.create_many(TeamMember(study=study, name=member, role=role) for member, role in TEAM)
    return study


def _draft(line: dict[str, str], node: Node, tag: Item | None, failing: Item | None) -> RowDraft:
    safeguards, recommendations = (
        line[column].split("; ") if line[column] else [] for column in ("Safeguards", "Recommendations")
    )
    codes = {"before_people": line["Severity"], "before_likelihood": line["Likelihood"]}
    return RowDraft(
        node, line["Deviation"], line["Cause"], line["Consequence"], codes, safeguards, recommendations, tag, failing
    )


@loads("heat-exchanger", 10)
def heat_exchanger(example: Example) -> None:
    lines = _lines(example)
    with example.writing("Added the HAZOP study") as batch:
        [node] = _add_nodes(batch, lines, "Tag").values()
        add_items(
            batch,
            [
                Item(
                    tag=tag,
                    description=description,
                    kind=Item.Kind.EQUIPMENT,
                    node=node if tag.endswith("-C") else None,
                )
                for tag, description in EXCHANGER_EQUIPMENT.items()
            ],
        )
        tags = TagIndex.of(batch.plant)
        scope = "The instruments and control valves around exchangers 101-C and 102-C, in normal running."
        study = _add_study(batch, "HAZOP and LOPA of exchanger 102-C", scope)
        # The study takes each row's likelihood from the failures of the row's own instrument.
        add_rows(batch, study, [_draft(line, node, tags.get(line["Tag"]), tags.get(line["Tag"])) for line in lines])


@loads("lpg-train", 10)
def lpg_train(example: Example) -> None:
    lines = _lines(example)
    with example.writing("Added the HAZOP study") as batch:
        nodes = _add_nodes(batch, lines, "Tag", "Safeguards")
        for line in lines:
            ensure_items(batch, re.findall(r"[A-Z]{2,}-\d+[A-Z]?", line["Cause"]), nodes[line["Node"]])
        tags = TagIndex.of(batch.plant)
        study = _add_study(batch, "HAZOP of the LPG train", "The two columns with their reboilers and reflux drums.")
        drafts = [
            _draft(line, nodes[line["Node"]], tags.get(line["Tag"]), next(iter(tags.find_in(line["Cause"])), None))
            for line in lines
        ]
        add_rows(batch, study, drafts)


def _ranks(plant: Plant, published: str) -> Iterator[Comparison]:
    if study := Study.objects.filter(plant=plant).first():
        tree = load_tree(study)
        counts = Counter(row.risk.rank for row in tree.rows())
        ours = ", ".join(f"{counts[rank]} {rank.name.lower()}" for rank in tree.criteria.ranks if counts[rank])
        yield Comparison("HAZOP rows by rank", published, ours, url=study.get_absolute_url())


@compares("heat-exchanger", 10)
def heat_exchanger_ranks(plant: Plant) -> Iterator[Comparison]:
    return _ranks(plant, "7 low, 2 moderate, 6 high, 2 extreme")


@compares("lpg-train", 10)
def lpg_train_ranks(plant: Plant) -> Iterator[Comparison]:
    return _ranks(plant, "7 high, 10 extreme")
