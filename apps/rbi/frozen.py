"""Reading an assessment's snapshot."""

from datetime import date

from django.urls import reverse

from apps.core.snapshots import Snapshot
from apps.rbi.evaluation import Outcome
from apps.rbi.findings import doubts_in_brief
from apps.rbi.register import Record
from safetycalc.rbi.inputs import Criteria
from safetycalc.rbi.readings import Trend, WallHistory

SECTION = "rbi"


def outcome_of(snapshot: Snapshot) -> Outcome:
    section = snapshot[SECTION]
    policy = section["register"]["policy"]
    return Outcome(
        on=date.fromisoformat(section["on"]),
        criteria=Criteria(**section["criteria"]),
        table_sources=section["table_sources"],
        management_score=policy["management_score"] if policy else None,
        results=section["results"],
        empty=section["empty"],
        doubts=doubts_in_brief({key: [each["code"] for each in found] for key, found in section["cautions"].items()}),
    )


def history_of(worked: Record) -> WallHistory:
    def point(day: str, thickness_mm: float) -> tuple[date, float]:
        return date.fromisoformat(day), thickness_mm

    trends = (
        Trend(location, tuple(point(*each) for each in points), *rest) for location, points, *rest in worked["trends"]
    )
    return WallHistory(tuple(trends), point(*worked["new"]) if worked["new"] else None)


def url_of(snapshot: Snapshot, page: str, *ids: str) -> str:
    return reverse(f"rbi:{page}", args=[snapshot["plant"]["code"], *ids])
