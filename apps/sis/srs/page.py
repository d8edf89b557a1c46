"""The cells of the SRS pages. Each edits one row's field, and shows what applies while that field is empty."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any
from uuid import uuid5

from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.text import capfirst

from apps.core.display import display_value
from apps.core.models import Row
from apps.core.pages import PageRequest
from apps.core.pages.cells import cell_html
from apps.plants.models import DeviceModel, SafetyFunction
from apps.sis.data import GroupData
from apps.sis.models import DeviceRequirement, Subsystem
from apps.sis.srs.data import Setting, is_given
from apps.sis.srs.settings import lead_of, response_time_of, setting_of, shared_setting
from apps.sis.srs.specification import Line, Specification, Topic

_FIELDS = {
    "sensor": ("trip_direction", "trip_value", "unit", "range_low", "range_high", "tolerance"),
    "final_element": ("action", "success", "trip_action"),
}


@dataclass(frozen=True)
class Entry:
    label: str
    cells: Sequence[SafeString]
    note: str = ""


@dataclass(frozen=True)
class Block:
    title: str
    entries: Sequence[Entry]
    headings: Sequence[str] = ()
    words: SafeString | None = None


def _cell(
    request: PageRequest, row: Row, name: str, applies: Any = None, tag: str = "td", note: str = ""
) -> SafeString:
    if is_given(getattr(row, name)) or not is_given(applies):
        return cell_html(request, row, name, tag)
    field: Any = row._meta.get_field(name)
    badge = format_html(' <span class="badge">{}</span>', note) if note else ""
    text = format_html('<span class="muted">{}</span>{}', display_value(field, applies, {}), badge)
    return cell_html(request, row, name, tag, text=text)


def topic_blocks(request: PageRequest, row: Row, topics: Sequence[Topic]) -> list[Block]:
    def entry(line: Line) -> Entry:
        blank = format_html('<span class="badge warn">{}</span>', "Blank")
        if not line.field:
            return Entry(line.label, [format_html('<dd class="value">{}</dd>', line.text or blank)])
        field: Any = row._meta.get_field(line.field)
        if line.text:
            return Entry(line.label, [_cell(request, row, line.field, line.text, "dd", "General")])
        hint = format_html('{} <span class="help">{}</span>', blank if line.needed else "", field.help_text)
        return Entry(line.label, [cell_html(request, row, line.field, "dd", text=hint)])

    return [Block(topic.title, list(map(entry, topic.lines))) for topic in topics]


class DeviceCells:
    def __init__(self, request: PageRequest, row: SafetyFunction, srs: Specification) -> None:
        self._request, self._row, self._function = request, row, srs.function
        self._stored = {str(each.subsystem_id or each.item_id): each for each in row.device_requirements.all()}
        self._subsystems = {str(each.pk): each for each in Subsystem.objects.filter(function=row)}

    def _requirement(self, about: str, key: str) -> DeviceRequirement:
        """One that is not stored yet has the same id for everyone, so two people who begin it make one row."""
        blank = DeviceRequirement(id=uuid5(self._row.pk, key), function=self._row, **{f"{about}_id": key})
        return self._stored.get(key, blank)

    def _cells(self, group: GroupData, row: DeviceRequirement, applies: Setting) -> list[SafeString]:
        return [_cell(self._request, row, name, getattr(applies, name)) for name in _FIELDS[group.role]]

    def settings(self) -> Iterator[Block]:
        """For each vote, a row for all its channels. Where it has several, or a tag differs, a row for each tag."""
        function = self._function
        for group in (each for each in function.groups if each.role in _FIELDS and each.id in self._subsystems):
            leads = {
                lead.item_id: (lead, each)
                for each in group.channels
                if (lead := lead_of(function, group, each)).item_id
            }
            own = [
                Entry(lead.tag, self._cells(group, row, setting_of(function, group, channel)))
                for key, (lead, channel) in leads.items()
                if (row := self._requirement("item", str(key)))
                and (group.vote != "1oo1" or any(is_given(getattr(row, name)) for name in _FIELDS[group.role]))
            ]
            label = "All channels" if own else next((lead.tag for lead, _ in leads.values()), "All channels")
            common = self._requirement("subsystem", group.id)
            shared = self._cells(group, common, shared_setting(function, group))
            fields: list[Any] = [DeviceRequirement._meta.get_field(name) for name in _FIELDS[group.role]]
            headings = [capfirst(str(field.verbose_name)) for field in fields]
            in_words = group.role == "sensor" or (group.trip_point and common.action)
            if group.role == "final_element" and not common.action:
                # The design editor shows this field as the action, so the two cannot come to differ.
                shared[0] = cell_html(self._request, self._subsystems[group.id], "trip_point")
            words = cell_html(self._request, self._subsystems[group.id], "trip_point", "dd") if in_words else None
            yield Block(f"{group.name}, {group.vote}", [Entry(label, shared), *own], headings, words)

    def times(self) -> list[Entry]:
        """A row for each tag, and for each device model that stands somewhere with no tag."""
        function = self._function
        entries: dict[str, Entry] = {}
        models = {str(each.pk): each for each in DeviceModel.objects.filter(pk__in=[d.id for d in function.devices])}
        places = [
            (group, part) for group in function.groups for channel in group.each_channel for part in channel.parts
        ]
        for group, part in places:
            model = models.get(part.device.id) if part.device else None
            cells = [format_html("<td>{}</td>", ""), format_html("<td>{}</td>", "")]
            if part.item_id:
                row = self._requirement("item", part.item_id)
                cells[0] = _cell(self._request, row, "response_time_s", response_time_of(function, part))
            if model:
                cells[1] = cell_html(self._request, model, "response_time_s")
            note = ", ".join(filter(None, (group.name, model.name if model and part.tag else "")))
            entries.setdefault(part.item_id or part.label, Entry(part.label, cells, note))
        return list(entries.values())
