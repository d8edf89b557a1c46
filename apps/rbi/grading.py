"""The grade that a recorded inspection's technique and coverage earn."""

from collections.abc import Iterable, Iterator, Sequence

from apps.core.wording import folded
from apps.rbi.register import Record
from safetycalc.base import Caution
from safetycalc.rbi.techniques import LOCAL_THINNING, Technique


def damage_of(mechanism: str, local: bool) -> str:
    return LOCAL_THINNING if local and mechanism == "thinning" else mechanism


def suggested_grade(table: Sequence[Technique], inspection: Record, local: bool) -> str | None:
    """None if the table has no such technique. With no side given, the lower of the two."""
    if not inspection["technique"] or inspection["coverage_percent"] is None:
        return None
    wanted = damage_of(inspection["mechanism"], local), folded(inspection["technique"])
    named = [each for each in table if (each.mechanism, folded(each.name)) == wanted]
    grades = (each.grade_for(inspection["coverage_percent"]) for each in named if inspection["side"] in ("", each.side))
    return max(grades, default=None)


def overgraded(table: Sequence[Technique], inspections: Iterable[Record], local: bool) -> Iterator[Caution]:
    for row in inspections:
        earned = suggested_grade(table, row, local)
        if local and not earned and suggested_grade(table, row, local=False):
            message = f"The inspection of {row['done_on']} used a technique for general thinning, and this is local."
            yield Caution("overgraded", message)
        elif earned and row["grade"] < earned:
            message = f"The inspection of {row['done_on']} is graded {row['grade']}, but its coverage earns {earned}."
            yield Caution("overgraded", message)
