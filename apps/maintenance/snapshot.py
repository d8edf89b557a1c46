"""The records' share of a study's snapshot."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from apps.core.models import Plant
from apps.core.numbers import format_number
from apps.core.snapshots import Approved, Difference, Drift, OpenPoint, Section, Snapshot
from apps.maintenance import selectors
from apps.maintenance.drift import drift, items_in
from apps.maintenance.history import History, repair_figures
from apps.maintenance.logs.analysis import charts
from apps.maintenance.models import LogSeries, RateDecision
from safetycalc.base import to_json


class MaintenanceSection(Section):
    subject, name = "study", "maintenance"

    def build(self, row: Any, snapshot: Snapshot) -> dict[str, Any]:
        plant = row.plant
        found = selectors.histories(plant, items_in(snapshot))
        decisions = {each.item_id: each for each in RateDecision.objects.filter(plant=plant)}
        logs = [log for log in LogSeries.objects.filter(plant=plant) if log.item_id in found]
        return {
            "items": [
                _item(history, decisions.get(pk))
                for pk, history in sorted(found.items(), key=lambda pair: pair[1].tag)
                if history.events or pk in decisions
            ],
            "without_records": sorted(history.tag for history in found.values() if not history.events),
            "observed_from": {str(pk): history.observed_from for pk, history in found.items()},
            "stale": selectors.staleness(plant),
            "feeds": to_json(selectors.feeds(plant)),
            "waiting": to_json(selectors.waiting(plant)),
            # One at a time, as each may be years of readings.
            "charts": [charts(plant, [log])[0] for log in logs],
        }

    def open_points(self, snapshot: Snapshot) -> Iterator[OpenPoint]:
        for item in snapshot[self.name]["items"]:
            for event in item["exposed"]:
                yield OpenPoint(f"open-record:{event['id']}", f"Still open: {event['label']}.", event["url"])

    def differences(self, before: Snapshot, after: Snapshot) -> Iterator[Difference]:
        earlier, later = (
            {item["id"]: item for item in each.get(self.name, {}).get("items", ())} for each in (before, after)
        )
        for pk, item in later.items():
            old = earlier.get(pk, {"rate": None, "decision": None})
            if _count(old) != _count(item):
                yield Difference(item["tag"], "Failures on record", _in_words(old), _in_words(item))
            if old["decision"] != item["decision"]:
                was, now = ((each["decision"] or {}).get("reason", "") for each in (old, item))
                yield Difference(item["tag"], "Decision to trust its record", was, now, important=True)

    def drift(self, plant: Plant, approved: Sequence[Approved], today: date) -> Iterator[Drift]:
        return drift(plant, approved, today)


def _item(history: History, decision: RateDecision | None) -> dict[str, Any]:
    rate = history.rate()
    return {
        "id": history.item_id,
        "tag": history.tag,
        "observed_from": history.observed_from,
        "rate": rate and rate.as_json(),
        "repair": to_json(repair_figures(rate)) if rate else None,
        "unclassified": len(history.unclassified),
        "exposed": [event.as_json() for event in history.open_bypasses + history.unrepaired],
        "decision": decision and {"reason": decision.reason, "by": decision.decided_by, "at": decision.created_at},
    }


def _count(item: dict[str, Any]) -> int:
    return item["rate"]["count"] if item["rate"] else 0


def _in_words(item: dict[str, Any]) -> str:
    return f"{_count(item)} ({format_number(item['rate']['rate_per_year'])} a year)" if _count(item) else "none"
