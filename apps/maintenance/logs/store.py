"""Adding readings to a plant's logs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from apps.core.access import Actor
from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.writing import Batch, writing
from apps.maintenance.logs.readings import Log
from apps.maintenance.models import LogMonth, LogSeries
from apps.plants.selectors import TagIndex
from safetycalc.tags import loop_of, normalise

# ISA 5.1: a tag's first letter is the variable that it measures.
_PARAMETERS = {"A": "composition", "F": "flow", "L": "level", "P": "pressure", "S": "speed", "T": "temperature"}


@dataclass(frozen=True)
class Column:
    tag: str
    log: Log
    unit: str = ""


@dataclass
class Stored:
    series: list[LogSeries]
    added: int = 0
    replaced: int = 0
    gaps: int = 0


def store_logs(actor: Actor, plant: Plant, columns: Sequence[Column], origin: str) -> Stored:
    """Merge the readings into each tag's log. One at a time that is stored already takes its place."""
    with writing(actor, plant, f"Log sheet from {origin}") as batch:
        stored = Stored(_series(batch, columns))
        for series, column in zip(stored.series, columns, strict=True):
            _merge(batch, series, column.log, stored)
            stored.gaps += int(column.log.gaps.sum())
    return stored


def stored_units(plant: Plant, tags: Iterable[str]) -> dict[str, str]:
    """The unit of each of these tags that has a log."""
    logs = _Logs(plant)
    return {tag: series.unit for tag in tags if (series := logs.of(tag))}


class _Logs:
    """A plant's logs, by any name of their tags."""

    def __init__(self, plant: Plant) -> None:
        self.items = TagIndex.of(plant)
        self.by_name: dict[object, LogSeries] = {}
        for series in LogSeries.objects.filter(plant=plant):
            self.add(series)

    def add(self, series: LogSeries) -> None:
        self.by_name |= {name: series for name in (series.tag_key, series.item_id) if name}

    def of(self, tag: str) -> LogSeries | None:
        item = self.items.get(tag)
        return self.by_name.get(normalise(tag)) or self.by_name.get(item.pk if item else None)


def _series(batch: Batch, columns: Sequence[Column]) -> list[LogSeries]:
    logs = _Logs(batch.plant)
    found = []
    for column in columns:
        series, item = logs.of(column.tag), logs.items.get(column.tag)
        if series is None:
            letters = (loop_of(column.tag) or "").strip("0123456789-")
            tag, parameter = item.tag if item else column.tag, _PARAMETERS.get(letters, "")
            series = batch.create(LogSeries(tag=tag, item=item, unit=column.unit, parameter=parameter))
            logs.add(series)
        elif column.unit and not series.unit:
            series = batch.update(series, {"unit": column.unit})
            logs.add(series)
        elif column.unit and column.unit.casefold().strip("°") != series.unit.casefold().strip("°"):
            raise Invalid.of(
                "unit", f"The log of {series.tag} is in {series.unit}, and this sheet is in {column.unit}."
            )
        found.append(series)
    return found


def _merge(batch: Batch, series: LogSeries, log: Log, stored: Stored) -> None:
    parts = dict(log.by_month())
    months = {row.month: row for row in LogMonth.objects.filter(series=series, month__in=list(parts))}
    for month, part in parts.items():
        row = months.get(month)
        before = Log.unpack(row.packed) if row else Log.joined([])
        whole = before.updated_by(part)
        stored.replaced += before.contradictions(part)
        gaps = int(whole.gaps.sum())
        values = {"readings": len(whole) - gaps, "gaps": gaps, "digest": whole.digest()}
        stored.added += len(whole) - gaps - (row.readings if row else 0)
        if row is None:
            batch.create(LogMonth(series=series, month=month, packed=whole.pack(), **values))
        elif row.digest != values["digest"]:
            LogMonth.objects.filter(pk=row.pk).update(packed=whole.pack())
            batch.update(row, values)
