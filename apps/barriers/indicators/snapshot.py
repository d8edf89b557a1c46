"""A plant's last twelve months, for their PDF."""

from typing import Any

from apps.barriers.indicators.measures import MEASURES
from apps.barriers.indicators.months import span
from apps.barriers.indicators.selectors import entries_of, figures_of
from apps.core.snapshots import Section, Snapshot

NAME = "indicators"
_MOST_LISTED = 50


class IndicatorsSection(Section):
    """`behind` has what counts against the last month: the first few of each measure, and how many there are."""

    name = subject = NAME

    def build(self, row: Any, snapshot: Snapshot) -> dict[str, Any]:
        figures = figures_of(row)
        months, behind = span(None, None, figures.last_day, row.today()), {}
        for key, measure in MEASURES.items():
            bad = [
                each for each in entries_of(row, measure, months[-1]) if not (measure.more_is_better and each.amount)
            ]
            lines = [(each.subject.text, each.text, [link.text for link in each.records[:3]]) for each in bad]
            behind[key] = {"count": len(bad), "lines": lines[:_MOST_LISTED]}
        return {
            "months": [months.start, months.stop],
            "figures": {key: figures.of(measure, months) for key, measure in MEASURES.items()},
            "cautions": figures.cautions,
            "behind": behind,
        }
