"""Statements in snapshots: one device model's, and those that a study's SIFs rely on."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from django.urls import reverse
from pydantic import TypeAdapter

from apps.core.snapshots import OpenPoint, Section, Snapshot
from apps.plants.models import DeviceModel
from apps.sis.prior_use.selectors import statements
from apps.sis.prior_use.statement import Statement
from apps.sis.study.frozen import frozen
from apps.studies.models import Study
from safetycalc.base import to_json

NAME = "prior_use"


class DeviceSection(Section):
    subject = "device_model"
    name = NAME

    def build(self, row: DeviceModel, snapshot: Snapshot) -> Any:
        return {"statements": to_json(statements(row.plant, [row]))}


class ClaimsSection(Section):
    subject = "study"
    name = NAME

    def build(self, row: Study, snapshot: Snapshot) -> Any:
        devices = (device for each in frozen(snapshot).functions for device in each.function.devices)
        claimed = DeviceModel.objects.filter(pk__in={device.id for device in devices if device.prior_use_claim})
        return {"statements": to_json(statements(row.plant, claimed))}

    def open_points(self, snapshot: Snapshot) -> Iterable[OpenPoint]:
        for each in statements_in(snapshot):
            if each.finding != "supports":
                # No hours in the words: they grow daily, and an acknowledgement would never carry over.
                text = (
                    f"The capability of {each.name} rests on prior use, which the plant's records do not bear out "
                    f"({each.headline.lower()})."
                )
                url = reverse("sis:prior_use_statement", args=[snapshot["plant"]["code"], each.device_id])
                basis = str((each.claimed_sil, each.assumed_per_h, len(each.failures)))
                yield OpenPoint(f"prior-use:{each.device_id}", text, url, strict=True, basis=basis)


def statements_in(snapshot: Snapshot) -> list[Statement]:
    return _adapter().validate_python(snapshot[NAME]["statements"])


@cache
def _adapter() -> TypeAdapter[list[Statement]]:
    return TypeAdapter(list[Statement])
