"""The examples' maintenance logs and log sheet."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from django.urls import reverse

from apps.core.models import Plant
from apps.core.numbers import format_number
from apps.core.writing import Edit
from apps.examples.catalogue import EXAMPLES, Comparison, Example, compares, loads
from apps.exchange.base import ImportKind, Source
from apps.exchange.kinds import logsheet, maintenance
from apps.exchange.reading import read
from apps.maintenance.models import LeftOutPeriod, LogSeries
from apps.maintenance.selectors import History, histories
from apps.plants.models import Item, Node
from apps.plants.services import ensure_items
from safetycalc.control_chart import c4

EXCHANGER_RECORDS_END = EXAMPLES["heat-exchanger"]["observed_to"]
LPG_RECORDS_END = EXAMPLES["lpg-train"]["observed_to"]
PUBLISHED_FREQUENCIES = {"TI-1336": "0.587", "PV-1018B": "0.872", "TV-1010": "0.86", "TI-1339": "0.534"}
# Read off the log sheet, where the temperatures fall to ambient and climb back.
SHUTDOWNS = ((date(2019, 2, 18), date(2019, 3, 9)), (date(2019, 5, 10), date(2019, 5, 14)))


def _import(example: Example, kind: ImportKind, name: str) -> None:
    reading = read(kind, example.path(name).read_bytes(), Source(name, example.plant))
    if reading.stopped:
        raise ValueError(f"The example's {name} cannot be read: {reading.findings.listed()}")
    kind.commit(reading.rows, reading.source, example.actor)


@loads("heat-exchanger", 20)
@loads("lpg-train", 20)
def maintenance_log(example: Example) -> None:
    with example.writing("Added the tags of the maintenance log") as batch:
        ensure_items(batch, [row["tag"] for row in example.rows("maintenance.csv")])
    _import(example, maintenance.KIND, "maintenance.csv")


@loads("heat-exchanger", 21)
def log_sheet(example: Example) -> None:
    with example.writing("Added the controller that the log sheet reads") as batch:
        ensure_items(batch, ["TC-1010"], Node.objects.filter(plant=example.plant).first())
    _import(example, logsheet.KIND, "logsheet.csv")
    with example.writing("Gave the logs their unit, and left out two shutdowns") as batch:
        batch.update_many([Edit(log, {"unit": "°C"}) for log in LogSeries.objects.filter(plant=example.plant)])
        batch.create_many(LeftOutPeriod(first_day=first, last_day=last, reason="Shutdown") for first, last in SHUTDOWNS)


def _up_to(plant: Plant, end: date) -> list[History]:
    found = histories(plant, Item.objects.filter(plant=plant).values_list("pk", flat=True))
    return [replace(each, observed_to=end, events=[e for e in each.events if e.day <= end]) for each in found.values()]


@compares("heat-exchanger", 20)
def exchanger_rates(plant: Plant) -> Iterator[Comparison]:
    for history in sorted(_up_to(plant, EXCHANGER_RECORDS_END), key=lambda each: each.tag):
        if history.tag in PUBLISHED_FREQUENCIES and (rate := history.rate()):
            yield Comparison(
                f"Failures of {history.tag} a year, up to {EXCHANGER_RECORDS_END}",
                PUBLISHED_FREQUENCIES[history.tag],
                format_number(rate.result.rate_per_year),
                "The study works from the mean gap between failures, and uses a one-year probability as a frequency. "
                "We divide the failures by all the time observed.",
                reverse("plants:item", args=[plant.code, history.item_id]),
            )
    yield Comparison(
        "Factor A3 of the control limits",
        "0.619",
        format_number(3 / (float(c4(3)) * math.sqrt(3)), 4),
        "The study takes the factor for groups of 24, but its log has three readings a day.",
        reverse("maintenance:logs", args=[plant.code]),
    )


@compares("lpg-train", 20)
def lpg_visits(plant: Plant) -> Iterator[Comparison]:
    found = _up_to(plant, LPG_RECORDS_END)
    as_failures = [replace(each, events=[replace(e, kind="failure") for e in each.events]) for each in found]
    regular = sum(rate.result.too_regular for each in as_failures if (rate := each.rate()))
    yield Comparison(
        "Maintenance visits counted as failures",
        "385",
        str(sum(len(each.failures) for each in found)),
        "The log does not say what a visit was for. The study counts them all and reaches a PFD of 1.002; ours wait "
        f"to be classified. Classed as failures, those of {regular} items are too regular to be random.",
        reverse("maintenance:records", args=[plant.code]),
    )
