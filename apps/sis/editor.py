"""The design editor: its forms for a stored function, what they would give, and saving them."""

import json
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from uuid import UUID

from django.http import QueryDict

from apps.core.access import Actor
from apps.core.errors import WHOLE_ROW, Invalid
from apps.core.ids import new_id
from apps.core.models.rows import plain
from apps.core.writing import Batch, writing
from apps.maintenance.selectors import items_by_key
from apps.plants.models import DeviceModel, Item, SafetyFunction
from apps.plants.selectors import TagIndex
from apps.plants.services import ensure_items
from apps.sis.data import ROLES, ChannelData, FunctionData, PartData
from apps.sis.designs import as_design, catalogue, read_functions
from apps.sis.forms import FIELDS, Choices, GroupForm
from apps.sis.models import Channel, Subsystem
from apps.sis.selectors import functions_of, sizing
from apps.sis.services import set_channels
from apps.sis.targets import with_own_interval
from safetycalc.base import HOURS_PER_YEAR
from safetycalc.lopa.functions import targets
from safetycalc.sif.inputs import MAX_SUBSYSTEMS, VOTES
from safetycalc.tags import normalise

NEW_KEY = "new-group"


def stored_design(function: SafetyFunction) -> dict[str, dict[str, Any]]:
    """Each subsystem's fields and channels as JSON, by its id."""
    channels = defaultdict(list)
    for row in Channel.objects.filter(subsystem__function=function).select_related("item"):
        channels[row.subsystem_id].append([row.item.tag if row.item else "", plain(row.device_id) or ""])
    rows = Subsystem.objects.filter(function=function)
    return {str(row.pk): {**{n: row.content()[n] for n in FIELDS}, "channels": channels[row.pk]} for row in rows}


class Editor:
    """With `data`, the forms as they were posted. Without, the stored design and a new group for each role it lacks."""

    def __init__(self, function: SafetyFunction, data: QueryDict | None = None) -> None:
        self.function, self.plant = function, function.plant
        self._choices = _device_choices(function)
        if data is None:
            stored = stored_design(function)
            self.shown = list(stored)
            self.forms = [self._stored_form(key, values) for key, values in stored.items()]
            roles = {form.kind for form in self.forms}
            self.forms += [self._new_form(str(new_id()), role) for role in ROLES if role not in roles]
        else:
            self.shown = data.getlist("shown")
            self.forms = [GroupForm(key, self._choices, data) for key in _keys(data)]
        self.forms.sort(key=lambda form: list(ROLES).index(form.kind))

    @property
    def blank_forms(self) -> list[GroupForm]:
        """One of each role, for the browser to copy."""
        return [self._new_form(NEW_KEY, role) for role in ROLES]

    def is_valid(self) -> bool:
        return all([form.is_valid() for form in self.forms])  # noqa: C419 (every form gets its errors)

    def preview(self) -> FunctionData:
        """The function with the design that was typed, and the target that its intervals lead to."""
        keys = {normalise(tag) for form in self.forms for tag, _ in form.channels}
        devices = catalogue(self.plant)
        tags = TagIndex(Item.objects.filter(pk__in=items_by_key(self.plant, keys - {""}).values()))

        def channel(tag: str, device: str) -> ChannelData:
            item = tags.get(tag)
            chosen = devices.get(device or str(item and item.device_model_id))
            return ChannelData((PartData(chosen, None, item.tag if item else tag),))

        designed = [
            (
                {**Subsystem().content(), "id": f.key, "group_vote_id": None, **f.values},
                [channel(*each) for each in f.channels],
            )
            for f in self.forms
        ]
        rows = functions_of(self.plant, [self.function.pk])
        function = replace(read_functions(self.plant, rows)[0], **as_design(designed, [], None))
        lopa = sizing(self.plant, rows)
        return with_own_interval(function, targets(lopa).get(function.id), lopa.boundary)

    def save(self, actor: Actor) -> bool:
        """Write what this person changed. If someone else changed the same, say so on the forms and write nothing."""
        with writing(actor, self.plant, f"Changed the design of “{self.function.name}”") as batch:
            stored = stored_design(self.function)
            if any([_mark_conflicts(form, stored.get(form.key)) for form in self.forms]):  # noqa: C419
                return False
            tags = ensure_items(batch, (tag for form in self.forms for tag, _ in form.channels), self.function.node)
            for key in set(self.shown).intersection(stored).difference(form.key for form in self.forms):
                batch.delete(Subsystem(pk=UUID(key)))
            for form in self.forms:
                self._save_group(batch, form, tags, stored.get(form.key))
        return True

    def _save_group(self, batch: Batch, form: GroupForm, tags: TagIndex, stored: Mapping[str, Any] | None) -> None:
        changed = _changes(form)
        channels = changed.pop("channels", None)
        if stored is None:
            taken = Subsystem.all_objects.filter(pk=form.key).exists()
            row = batch.create(
                Subsystem(pk=new_id() if taken else UUID(form.key), function=self.function, **form.values)
            )
        else:
            row = batch.update(Subsystem(pk=UUID(form.key)), changed)
        if channels is not None or stored is None:
            wanted = [[{"item": tags.get(tag), "device": device or None}] for tag, device in form.channels]
            set_channels(batch, {row.pk: wanted})

    def _stored_form(self, key: str, values: dict[str, Any]) -> GroupForm:
        initial = {**values, "seen": json.dumps(values)}
        channels = values["channels"]
        if len(channels) == 1:
            channels = [channels[0], *[["", channels[0][1]]] * (VOTES[values["vote"]].channels - 1)]
        for index, (tag, device) in enumerate(channels):
            initial |= {f"tag_{index}": tag, f"device_{index}": device}
        return GroupForm(key, self._choices, initial=initial)

    def _new_form(self, key: str, role: str) -> GroupForm:
        defaults = Subsystem(role=role, test_interval_h=HOURS_PER_YEAR)
        return GroupForm(key, self._choices, initial={name: getattr(defaults, name) for name in FIELDS})


def _keys(data: QueryDict) -> list[str]:
    keys = data.getlist("group")
    if len(keys) > MAX_SUBSYSTEMS:
        raise Invalid.of(WHOLE_ROW, f"A function can have {MAX_SUBSYSTEMS} groups at most.")
    try:
        return list(dict.fromkeys(str(UUID(key)) for key in keys))
    except ValueError:
        raise Invalid.of(WHOLE_ROW, "The form is damaged. Open the editor again.") from None


def _device_choices(function: SafetyFunction) -> dict[str, Choices]:
    """For each role, its own devices first."""
    devices = list(DeviceModel.objects.filter(plant=function.plant).values_list("pk", "name", "role"))
    choices: dict[str, Choices] = {}
    for role in ROLES:
        choices[role] = [("", "—"), *((str(pk), name) for pk, name, own in devices if own in (role, ""))]
        if others := [(str(pk), name) for pk, name, own in devices if own not in (role, "")]:
            choices[role].append(("Other roles", others))
    return choices


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=1e-11)
    return bool(plain(one) == other)


def _changes(form: GroupForm) -> dict[str, Any]:
    typed = {**form.values, "channels": form.channels}
    return {name: value for name, value in typed.items() if name not in form.old or not _same(value, form.old[name])}


def _mark_conflicts(form: GroupForm, stored: Mapping[str, Any] | None) -> bool:
    """Returns whether there are any. The form then remembers what is stored, so that saving again replaces it."""
    if stored is None:
        if was_deleted := bool(form.old):
            form.add_error(None, "Someone else removed this group. Save again to put it back.")
            form.have_seen(None)
        return was_deleted
    changes = _changes(form)
    clashes = {
        name: stored[name]
        for name, value in changes.items()
        if name in form.old and stored[name] != form.old[name] and not _same(value, stored[name])
    }
    for name, theirs in clashes.items():
        if name == "channels":
            form.add_error(None, "Someone else changed these channels. Save again to replace them with yours.")
        else:
            shown = form.fields[name].prepare_value(theirs)
            form.add_error(name, f"Someone else changed this to “{shown}”. Save again to replace it with yours.")
    if clashes:
        form.have_seen(form.old | clashes)
    return bool(clashes)
