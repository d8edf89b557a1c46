from collections import Counter
from collections.abc import Sequence

from django.urls import reverse

from apps.core.access import Actor
from apps.core.models import Plant
from apps.core.wording import folded
from apps.core.writing import Batch, Edit, writing
from apps.exchange.base import ImportKind, Outcome, Row, Source
from apps.exchange.kinds._headings import spelt_out, with_likeliest_tag
from apps.exchange.reader import Column, Heading, Mapping, Table, squash
from apps.exchange.reader.cells import quoted, text_of
from apps.exchange.reader.lists import split_tags
from apps.exchange.reader.numbers import BLANKS
from apps.plants.models import DeviceModel, Item, Node
from apps.plants.selectors import TagIndex
from apps.plants.services import add_items, announce_items
from safetycalc.tags import normalise

_KINDS = {squash(text): value for value, label in Item.Kind.choices for text in (value, str(label))}
_LONGEST = {"tag": 80, "loop": 80, "node": 300}


class Tags(ImportKind):
    name = "tags"
    label = "Tag list"
    description = "An instrument index or equipment list. Tags that the plant has keep what they say."
    order = 25
    columns = (
        Column(
            "tag",
            "Tag",
            [
                "tag no",
                "tag number",
                "tag name",
                "tag id",
                "instrument tag",
                "equipment tag",
                "functional location",
                "item",
                *("instrument", "instrument no", "equipment", "equipment no", "asset", "assetnum", "functional loc"),
            ],
            required=True,
        ),
        Column("description", "Description", ["service", "service description", "name", "duty"]),
        Column("kind", "Kind", ["type", "class", "category"], help="Read from the tag if it is not given."),
        Column("node", "Node", ["study node"]),
        Column("loop", "Control loop", ["loop no", "loop number", "loop id"]),
        Column("aliases", "Other names", ["alias", "old tag", "former tag", "previous tag"]),
        Column("device_model", "Device model", help="A name from the plant's device catalogue."),
    )

    def guess_in(self, plant: Plant | None, headings: Sequence[Heading]) -> Mapping:
        return with_likeliest_tag(self.guess([*map(spelt_out, headings)]), headings, self.guesser, plant)

    def parse(self, table: Table, source: Source) -> list[Row]:
        _leave_out_untagged(table)
        texts = {column.key: table.texts(column.key) for column in self.columns}
        devices = set(_by_name(DeviceModel, source)) if source.plant else None
        notes = table.notes()
        rows: dict[str, Row] = {}
        for index in range(len(table)):
            row: Row = {key: column[index] for key, column in texts.items()}
            row["tag"], row["aliases"], kind = " ".join(row["tag"].split()), split_tags(row["aliases"]), row["kind"]
            row["kind"] = _KINDS.get(squash(kind), "")
            kept = [row["description"], f"Type: {kind}" if kind and not row["kind"] else "", notes[index]]
            if row["device_model"] and devices is not None and folded(row["device_model"]) not in devices:
                table.warn(
                    index, "device_model", f"The catalogue has no {quoted(row['device_model'])}. It is kept as a note."
                )
                kept.append(f"Device model: {row['device_model']}")
            row["description"] = "\n".join(filter(None, kept))
            _check(table, index, row)
            if rows.setdefault(normalise(row["tag"]), row) | {"tag": row["tag"]} != row:
                table.error(index, "tag", f"{quoted(row['tag'])} is on an earlier row too, with other details.")
        return list(rows.values())

    def commit(self, rows: list[Row], source: Source, actor: Actor) -> Outcome:
        assert source.plant is not None
        with writing(actor, source.plant, f"Imported tags from “{source.file_name}”") as batch:
            known, nodes, devices = TagIndex.of(batch.plant), _nodes(batch, rows, source), _by_name(DeviceModel, source)
            new, edits, counts = [], {}, Counter[str]()
            for row in rows:
                values = row | {
                    "node": nodes.get(folded(row["node"])),
                    "device_model": devices.get(folded(row["device_model"])),
                }
                item = known.get(row["tag"])
                if item is None:
                    new.append(Item(**values))
                elif blanks := {
                    name: value for name, value in values.items() if value and not item.serializable_value(name)
                }:
                    edits[item.pk] = Edit(item, blanks)
                else:
                    counts["tags already there"] += 1
            add_items(batch, new)
            announce_items(batch, batch.update_many(list(edits.values())))
        counts.update({"tags whose blanks were filled": len(edits)})
        return Outcome({"tags added": len(new), **+counts}, reverse("plants:items", args=[source.plant.code]))


def _leave_out_untagged(table: Table) -> None:
    """An index has numbered rows that are still empty, spares, and captions between its parts."""
    untagged = [index for index, cell in enumerate(table.cells("tag")) if text_of(cell).lower() in BLANKS]
    others = [table.cells(column.key) for column in table.columns.values() if table.has(column.key)]
    for index in untagged:
        if any(text_of(cells[index]).lower() not in BLANKS for cells in others):
            table.warn(index, "tag", "The row has no tag, and is left out.")
    table.leave_out(dict.fromkeys(untagged, "It has no tag."))


def _check(table: Table, index: int, row: Row) -> None:
    if not any(map(str.isalnum, row["tag"])):
        table.error(index, "tag", "A tag needs a letter or a digit.")
    for key, longest in _LONGEST.items():
        if len(row[key]) > longest:
            table.error(index, key, f"This has {len(row[key]):,} characters; the limit is {longest}.")


def _by_name(model: type[Node | DeviceModel], source: Source) -> dict[str, Node | DeviceModel]:
    return {folded(row.name): row for row in model.objects.filter(plant=source.plant).reverse()}


def _nodes(batch: Batch, rows: list[Row], source: Source) -> dict[str, Node | DeviceModel]:
    nodes = _by_name(Node, source)
    names = {folded(row["node"]): row["node"] for row in rows if row["node"]}
    new = {key: Node(name=name) for key, name in names.items() if key not in nodes}
    batch.create_many(new.values())
    return nodes | new


KIND = Tags()
