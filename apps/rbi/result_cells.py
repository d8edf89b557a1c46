"""The cells that a report's tables of parts share."""

from apps.core.document import DANGER, WARN, Text, Tone, badge, bold, lines, sentences, small
from apps.rbi.display import LEVEL_COLOURS, Units, needs_of, title_of
from apps.rbi.evaluation import Outcome
from apps.rbi.register import Record


def category_cell(result: Record) -> Text:
    if result["status"] == "unassessed":
        return badge("not assessed", WARN)
    at_least = "≥ " if result["status"] == "incomplete" else ""
    return badge(f"{at_least}{result['category']} {result['level']}", Tone.on(LEVEL_COLOURS[result["level"]]))


def name_cell(result: Record, outcome: Outcome) -> Text:
    return lines(
        bold(title_of(result)),
        small("At or under required thickness", DANGER) if result["alarm"] else None,
        small(doubt, WARN) if (doubt := outcome.doubts.get(result["id"])) else None,
        small(f"Needs {needs_of(result)}", WARN) if result["needs"] else None,
    )


def wall_notes(result: Record, units: Units) -> Text:
    """Where a row's wall, rate and life are from, and a thinner wall elsewhere."""
    now, thinnest = result["thickness_now_mm"], result.get("thinnest_now_mm")
    return lines(
        small(f"read {units.number('_mm', result['reading_mm'])}") if now is None and result["reading_mm"] else None,
        small(f"at {result['location']}") if result.get("location") else None,
        small(f"thinnest {units.number('_mm', thinnest)}") if thinnest not in (None, now) else None,
    )


def due_cell(day: str | None, outcome: Outcome) -> Text:
    today = outcome.on.isoformat()
    if not day:
        return "–"
    return sentences(day, badge("overdue", DANGER) if day < today else badge("now", WARN) if day == today else None)
