"""The records' share of a study's snapshot, and what about them no longer holds."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from django.urls import reverse

from apps.core.models import Plant
from apps.core.numbers import format_number
from apps.core.snapshots import Approved, Difference, Drift, OpenPoint, Section, Snapshot
from apps.core.wording import counted
from apps.maintenance import selectors
from apps.maintenance.blind_spots import blind_spots, evidence_of
from apps.maintenance.history import History, repair_figures
from apps.maintenance.logs.analysis import charts
from apps.maintenance.models import Kind, LogSeries, RateDecision
from safetycalc.base import to_json


def items_in(snapshot: Snapshot, *sections: str) -> set[str]:
    """The items that these sections rely on, or that any does."""
    parts = [snapshot.get(name) for name in sections or snapshot]
    return {pk for part in parts if isinstance(part, dict) for pk in part.get("item_ids", ())}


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
        items = {each.subject_id: items_in(each.snapshot) for each in approved}
        guarded = {each.subject_id: items_in(each.snapshot, "sis") for each in approved}
        doubts = selectors.histories(plant, set().union(*items.values()), holding=selectors.UNSETTLED)
        found = {str(pk): history for pk, history in doubts.items() if history.events}
        silent = [feed for feed in selectors.feeds(plant) if feed.silent]
        unmatched = selectors.waiting(plant).unmatched
        for subject in items:
            own = [found[pk] for pk in sorted(items[subject] & found.keys())]
            for history in own:
                yield from _lost_protection(subject, history, today)
            yield from (_silence(subject, plant, feed) for feed in silent)
            yield from _waiting(subject, plant, own, guarded[subject], unmatched)
        yield from blind_spots(plant, [(each, items_in(each.snapshot, "lopa", "sis")) for each in approved])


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


def _lost_protection(subject: str, history: History, today: date) -> Iterator[Drift]:
    for code, events, title in (
        ("open-bypass", history.open_bypasses, f"{history.tag} is bypassed"),
        ("unrepaired-failure", history.unrepaired, f"{history.tag} has a dangerous failure that is not repaired"),
    ):
        for event in events:
            yield Drift(
                subject,
                code,
                str(event.id),
                title,
                approved="in service",
                present=f"out since {event.day}",
                detail=f"Open for {counted((today - event.day).days, 'day')}. "
                "It gives no protection until the record is finished.",
                url=event.url,
                evidence=evidence_of([event]),
                serious=True,
            )


def _silence(subject: str, plant: Plant, feed: selectors.FeedStatus) -> Drift:
    return Drift(
        subject,
        "feed-silent",
        str(feed.id),
        f"The feed “{feed.name}” has gone silent",
        present=f"last sent on {feed.last_sent_at.astimezone(plant.zone).date()}"
        if feed.last_sent_at
        else "never sent",
        detail=f"It is expected every {feed.silent_after_days} days. Failures may be missing from today's figures.",
        url=reverse("maintenance:overview", args=[plant.code]),
    )


def _waiting(subject: str, plant: Plant, own: Sequence[History], guarded: set[str], unmatched: int) -> Iterator[Drift]:
    listing = reverse("maintenance:records", args=[plant.code])
    if events := [event for history in own for event in history.unclassified]:
        yield Drift(
            subject,
            "records-unclassified",
            "",
            "Records of this study's items wait to be classified",
            present=f"{len(events):,} waiting",
            detail="Any failures among them are missing from today's figures.",
            url=f"{listing}?kind={Kind.UNCLASSIFIED}",
            evidence=evidence_of(events),
        )
    if events := [e for history in own if str(history.item_id) in guarded for e in history.failures_without_mode]:
        yield Drift(
            subject,
            "failures-without-mode",
            "",
            "Failures of safety functions' devices wait for a failure mode",
            present=f"{len(events):,} waiting",
            detail="A function's figures count a failure only once it is marked dangerous undetected.",
            url=f"{listing}?state=no-mode",
            evidence=evidence_of(events),
        )
    if unmatched:
        yield Drift(
            subject,
            "records-unmatched",
            "",
            "Records with unknown tags wait to be matched",
            present=f"{unmatched:,} waiting",
            detail="Some may belong to this study's items.",
            url=reverse("maintenance:unknown_tags", args=[plant.code]),
        )
