"""Saving a channel of the editor as an assembly, and offering the plant's assemblies to it."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.http import QueryDict

from apps.core.access import Actor
from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.writing import writing
from apps.sis.designs import read_assemblies
from apps.sis.editor import device_choices
from apps.sis.forms import PART_FIELDS, part_fields
from apps.sis.models import COVERAGES, Assembly, AssemblyPart
from apps.sis.services import set_children, values_of_part
from apps.sis.wording import percentage
from safetycalc.sif.inputs import MAX_PARTS


def offered(plant: Plant) -> list[dict[str, Any]]:
    """Each part's fields hold what would be typed in the editor."""

    def typed(values: Mapping[str, Any]) -> dict[str, str]:
        shares = {name: "" if values[name] is None else percentage(values[name]) for name in COVERAGES}
        return {"device": values["device"], **shares}

    return [
        {"name": each.name, "role": each.role, "parts": [typed(values_of_part(part)) for part in each.parts]}
        for each in read_assemblies(plant)
    ]


def posted_parts(plant: Plant, data: QueryDict) -> list[dict[str, Any]]:
    """From a list of values for the device and for each coverage."""
    names = PART_FIELDS[1:]
    fields = part_fields(device_choices(plant)["sensor"])[1:]
    columns = [data.getlist(name) for name in names]
    if len({len(column) for column in columns}) > 1 or not 0 < len(columns[0]) <= MAX_PARTS:
        raise Invalid.of("parts", f"An assembly has 1 to {MAX_PARTS} parts.")
    parts = []
    for number, row in enumerate(zip(*columns, strict=True), 1):
        try:
            parts.append({name: field.clean(text) for name, field, text in zip(names, fields, row, strict=True)})
        except forms.ValidationError as error:
            raise Invalid.of("parts", f"Part {number}: {' '.join(error.messages)}") from None
        if not parts[-1]["device"]:
            raise Invalid.of("parts", f"Part {number} has no device.")
    return parts


def save_assembly(actor: Actor, plant: Plant, name: str, role: str, parts: Sequence[Mapping[str, Any]]) -> Assembly:
    with writing(actor, plant, f"Saved the assembly “{name}”") as batch:
        assembly = batch.create(Assembly(name=name, role=role))
        set_children(batch, AssemblyPart, "assembly", {assembly.pk: parts})
    return assembly
