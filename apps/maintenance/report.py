"""Rates and control charts in a study's reports, drawn from its snapshot alone."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from apps.core.database import chunks
from apps.core.snapshots import Part, Snapshot
from apps.maintenance.drawing import failures_chart
from apps.maintenance.logs.drawing import means_chart, spread_chart

_ITEMS_A_PART = 40


def rate_parts(snapshot: Snapshot) -> Iterator[Part]:
    section = snapshot.get("maintenance") or {}
    today = date.fromisoformat(snapshot["today"])
    for index, items in enumerate(chunks(section.get("items", ()), _ITEMS_A_PART)):
        context = {"section": section, "first": index == 0, "today": today, "items": items}
        title = "Failure rates from the plant's records" if index == 0 else ""
        yield Part(title, "maintenance/report/rates.html", context | {"timeline": _timeline(items, today)})


def _timeline(items: list[dict[str, Any]], today: date) -> str:
    failed = [item for item in items if item["rate"] and item["rate"]["count"]]
    if not failed:
        return ""
    lanes = [(item["tag"], [date.fromisoformat(each["day"]) for each in item["rate"]["records"]]) for item in failed]
    return failures_chart(lanes, date.fromisoformat(min(item["observed_from"] for item in failed)), today)


def chart_parts(snapshot: Snapshot) -> Iterator[Part]:
    for index, logs in enumerate(chunks((snapshot.get("maintenance") or {}).get("charts", ()), 10)):
        drawn = [
            {**data, "means": means_chart(data, height=210), "spreads": spread_chart(data, height=140)}
            if data["chart"]
            else data
            for data in logs
        ]
        yield Part("Control charts" if index == 0 else "", "maintenance/report/charts.html", {"logs": drawn})
