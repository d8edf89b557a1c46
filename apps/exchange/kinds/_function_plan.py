"""What a list of SIFs does to a plant: worked out for the preview, and again under the lock to be carried out."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.urls import reverse

from apps.core.display import display_value
from apps.core.models import Plant
from apps.core.models.rows import plain
from apps.core.wording import first_few, folded
from apps.core.writing import Batch, Edit
from apps.exchange.base import Correction, Outcome, Row
from apps.exchange.comparison import fingerprint_of
from apps.exchange.kinds._function_rows import Listed
from apps.plants.models import DeviceModel, Item, Node, SafetyFunction
from apps.plants.selectors import TagIndex
from apps.plants.services import add_items
from apps.sis.data import ROLES
from apps.sis.models import COVERAGES, Channel, ChannelPart, GroupVote, Subsystem
from apps.sis.services import Chain, set_channels
from safetycalc.sif.inputs import VOTES
from safetycalc.tags import normalise

_OWN = (
    *("description", "state", "target_sil", "required_pfd", "high_demand", "safe_state"),
    *("response_time_s", "process_safety_time_s", "commissioned"),
)
_MOST_CORRECTIONS = 500


class Plan:
    """A blank cell erases nothing. A design that the sheet cannot be matched with stays as it is."""

    def __init__(self, plant: Plant, rows: Sequence[Row]) -> None:
        self._plant = plant
        self._read_stored()
        self._new: dict[Any, list[Any]] = {model: [] for model in (Node, Item, SafetyFunction, GroupVote, Subsystem)}
        self._edits: dict[Any, list[Edit[Any]]] = defaultdict(list)
        self._channels: dict[UUID, list[Chain]] = {}
        self._corrections: list[Correction] = []
        self._left: list[str] = []
        self._counts = Counter({"SIFs added": 0})
        for row in rows:
            self._function(row)

    def _read_stored(self) -> None:
        plant = self._plant
        self._functions, self._nodes, self._devices = (
            {folded(row.name): row for row in model.objects.filter(plant=plant).reverse()}
            for model in (SafetyFunction, Node, DeviceModel)
        )
        self._tags = TagIndex.of(plant)
        self._names = {str(row.pk): str(row) for row in (*Node.objects.filter(plant=plant), *self._devices.values())}
        self._votes = {row.pk: row for row in GroupVote.objects.filter(plant=plant)}
        self._subsystems: dict[tuple[UUID, str], list[Subsystem]] = defaultdict(list)
        for subsystem in Subsystem.objects.filter(plant=plant):
            self._subsystems[subsystem.function_id, subsystem.role].append(subsystem)
        further = defaultdict(list)
        for part in ChannelPart.objects.filter(plant=plant):
            further[part.channel_id].append(part)
        self._chains: dict[UUID, list[list[Any]]] = defaultdict(list)
        for channel in Channel.objects.filter(plant=plant):
            self._chains[channel.subsystem_id].append([channel, *further[channel.pk]])

    def _function(self, row: Row) -> None:
        values = {name: row[name] for name in _OWN if row[name] is not None}
        values |= {"node": self._node(row["node"])} if row["node"] else {}
        function: Any = self._functions.get(folded(row["name"]))
        before = len(self._corrections)
        if is_new := function is None:
            function = self._add(SafetyFunction(name=row["name"], **values))
        else:
            self._change(function.name, function, values)
        node = values.get("node") or function.node_id
        for role, listed in row["_design"].items():
            over = row["_over"] if role == "sensor" else {}
            if stored := self._subsystems[function.pk, role]:
                self._update_role(function, stored, listed, over, row["_interval_h"], node)
            elif listed:
                self._add_role(function, listed, over, node)
                tags = "; ".join(f"{each.vote} {each.tags_text}".strip() for each in listed)
                self._corrections += [] if is_new else [Correction(function.name, ROLES[role].lower(), "", tags)]
        changed = len(self._corrections) > before
        self._counts["SIFs added" if is_new else "SIFs changed" if changed else "SIFs already there"] += 1

    def _add(self, row: Any) -> Any:
        self._new[type(row)].append(row)
        return row

    def _node(self, name: str) -> Any:
        if folded(name) not in self._nodes:
            node = self._nodes[folded(name)] = self._add(Node(name=name))
            self._names[str(node.pk)] = name
        return self._nodes[folded(name)]

    def _item(self, tag: str, role: str, node: Any) -> Item:
        """A logic solver serves many nodes, so it is given none."""
        if (item := self._tags.get(tag)) is None:
            about = {"kind": Item.Kind.LOGIC_SOLVER} if role == "logic_solver" else {"node_id": plain(node)}
            item = self._tags.by_key[normalise(tag)] = self._add(Item(tag=tag, **about))
        return item

    def _change(self, what: str, row: Any, values: dict[str, Any]) -> None:
        content = row.content()
        changes = {name: value for name, value in values.items() if plain(value) != content[name]}
        for name, value in changes.items():
            field = row._meta.get_field(name)
            old, new = (display_value(field, each, self._names)[:300] for each in (content[name], plain(value)))
            self._corrections.append(Correction(what, str(field.verbose_name), old, new))
        self._edits[type(row)] += [Edit(row, changes)] if changes else []

    def _add_role(self, function: SafetyFunction, listed: list[Listed], over: dict[str, Any], node: Any) -> None:
        vote = self._add(GroupVote(function=function, role="sensor", **over)) if over else None
        for each in listed:
            subsystem = self._add(Subsystem(function=function, role=each.role, group_vote=vote, **_values(each)))
            count = VOTES[subsystem.vote].channels
            self._channels[subsystem.pk] = [self._chain(each, channel, node) for channel in range(count)]

    def _chain(self, line: Listed, channel: int, node: Any) -> Chain:
        return [
            {
                "item": self._item(part["tag"], line.role, node) if part["tag"] else None,
                "device": self._devices.get(folded(part.get("device", ""))),
                **{name: part.get(name) for name in COVERAGES},
            }
            for part in line.parts(channel)
        ]

    def _update_role(
        self,
        function: SafetyFunction,
        stored: list[Subsystem],
        listed: list[Listed],
        over: dict[str, Any],
        interval_h: float | None,
        node: Any,
    ) -> None:
        role, votes = stored[0].role, {each.group_vote_id for each in stored}
        if not listed:
            listed = [Listed(role, interval_h=interval_h)] * len(stored)
        by_tags = [next((each for each in stored if self._has_tags(each, line)), None) for line in listed]
        matched = [each for each in by_tags if each] if len(set(by_tags) - {None}) == len(listed) else stored
        pairs = list(zip(matched, listed, strict=False))
        fits = len(stored) == len(listed) and not (over and (len(votes) > 1 or None in votes))
        if not fits or not all(self._can_take(*pair) for pair in pairs):
            self._left.append(f"{function.name} ({ROLES[role].lower()})")
            return
        if over and (vote := stored[0].group_vote_id):
            self._change(f"{function.name}, sensor groups", self._votes[vote], over)
        for subsystem, line in pairs:
            what = f"{function.name}, {subsystem.name or ROLES[role].lower()}"
            self._change(what, subsystem, _values(line))
            self._update_channels(what, subsystem, line, node)

    def _has_tags(self, subsystem: Subsystem, line: Listed) -> bool:
        """Whether each tagged channel is in the sheet, which may leave out some parts of a chain."""
        stored = [{part.item_id for part in chain} - {None} for chain in self._chains[subsystem.pk]]
        given = [{getattr(self._tags.get(tag), "pk", tag) for tag in chain if tag} for chain in line.channels]
        given = [tags for tags in given if tags]
        same_count = len(given) == len([items for items in stored if items])
        return bool(given) and same_count and all(any(tags <= items for items in stored) for tags in given)

    def _can_take(self, subsystem: Subsystem, line: Listed) -> bool:
        """A stored chain keeps its parts, which may hold what the sheet does not say: only the editor changes them."""
        chains, count = self._chains[subsystem.pk], VOTES[line.vote or subsystem.vote].channels
        if not line.channels or self._has_tags(subsystem, line):
            if line.by_part and not self._paired(subsystem, line):
                return False
            return len(chains) in (0, 1, count) or count == VOTES[subsystem.vote].channels
        return all(len(chain) == 1 for chain in chains) and (bool(line.vote) or len(line.channels) == count)

    def _paired(self, subsystem: Subsystem, line: Listed) -> list[tuple[Any, dict[str, Any]]]:
        """Each stored part with what the sheet says of it. Empty unless both have the same parts."""
        stored = [
            chain[1:] if chain[1:] and not (chain[0].item_id or chain[0].device_id) else chain
            for chain in self._chains[subsystem.pk]
        ]
        given = [line.parts(channel) for channel in range(VOTES[line.vote or subsystem.vote].channels)]
        if len(stored) == 1 and any(len(set(cells)) > 1 for cells in line.by_part.values()):
            return []

        def is_it(row: Any, part: dict[str, Any]) -> bool:
            return not part["tag"] or row.item_id == getattr(self._tags.get(part["tag"]), "pk", part["tag"])

        pairs: list[tuple[Any, dict[str, Any]]] = []
        for chain in stored:
            same = next((own for own in given if len(own) == len(chain) and all(map(is_it, chain, own))), None)
            if same is None:
                return []
            given.remove(same)
            pairs += zip(chain, same, strict=True)
        return pairs

    def _update_channels(self, what: str, subsystem: Subsystem, line: Listed, node: Any) -> None:
        if line.channels and not self._has_tags(subsystem, line):
            self._replace_channels(what, subsystem, line, node)
            return
        alone = [(chain[0], {"device": line.device}) for chain in self._chains[subsystem.pk] if len(chain) == 1]
        for row, said in self._paired(subsystem, line) if line.by_part else alone:
            item = self._tags.by_id.get(row.item_id)
            values: dict[str, Any] = {}
            device = self._devices.get(folded(said.get("device", "")))
            if device and device.pk != (row.device_id or (item and item.device_model_id)):
                values["device"] = device
            for name in (name for name in COVERAGES if name in said):
                if getattr(row, name) is not None or said[name] != getattr(subsystem, name):
                    values[name] = said[name]
            self._change(f"{what}, {item.tag}" if item else what, row, values)

    def _replace_channels(self, what: str, subsystem: Subsystem, line: Listed, node: Any) -> None:
        """A tag keeps its device, and takes that of a channel that had no tag. Another tag's device is not assumed."""
        stored = [chain[0] for chain in self._chains[subsystem.pk]]
        count = VOTES[line.vote or subsystem.vote].channels
        untagged = [part for part in stored if part.item_id is None] * (count if len(stored) == 1 else 1)
        wanted: list[Chain] = []
        for channel in range(count):
            chain = self._chain(line, channel, node)
            item = chain[0]["item"]
            old = next((part for part in stored if item and part.item_id == item.pk), None)
            if len(chain) == 1 and (old := old or (untagged.pop(0) if untagged else None)):
                kept = {"item": None, "device": old.device_id} | {name: getattr(old, name) for name in COVERAGES}
                chain = [kept | {name: value for name, value in chain[0].items() if value is not None}]
            wanted.append(chain)
        self._channels[subsystem.pk] = wanted
        old_tags = ", ".join(self._tags.by_id[part.item_id].tag for part in stored if part.item_id)
        self._corrections.append(Correction(what, "tags", old_tags, line.tags_text))

    def outcome(self) -> Outcome:
        counts = dict(self._counts) | {
            f"{name} added": len(self._new[model])
            for name, model in (("tags", Item), ("nodes", Node))
            if self._new[model]
        }
        remarks = []
        if self._left:
            remarks.append(
                "These designs differ from the sheet in more than it can say, and stay as they are: "
                f"{first_few(self._left, 20)}. Change them in the design editor."
            )
        if self._new[Subsystem]:
            remarks.append(
                "A SIF is incomplete until its design has device models, intervals and common-cause factors."
            )
        if len(self._corrections) > _MOST_CORRECTIONS:
            remarks.append(f"The first {_MOST_CORRECTIONS} changes are listed.")
        done = [
            [row.name for row in self._new[SafetyFunction]],
            [list(vars(each).values()) for each in self._corrections],
        ]
        url = reverse("sis:functions", args=[self._plant.code])
        return Outcome(counts, url, remarks, self._corrections[:_MOST_CORRECTIONS], fingerprint_of(done))

    def carry_out(self, batch: Batch) -> None:
        for model, rows in self._new.items():
            add_items(batch, rows) if model is Item else batch.create_many(rows)
        for edits in self._edits.values():
            batch.update_many(edits)
        set_channels(batch, self._channels)


def _values(line: Listed) -> dict[str, Any]:
    given = {"vote": line.vote, "test_interval_h": line.interval_h, "trip_point": line.trip_point}
    whole = {name: value for name, value in line.model.items() if name not in line.by_part}
    return {name: value for name, value in given.items() if value} | whole
