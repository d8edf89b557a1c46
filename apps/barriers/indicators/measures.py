"""What is counted, and the entries and figures that it is counted in."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from apps.core.numbers import format_number


class Link(NamedTuple):
    text: str
    url: str


class Entry(NamedTuple):
    """One thing that counts in each month from `first` to `last`. In a share, an `amount` of 0 adds to the whole."""

    first: int
    last: int
    subject: Link
    text: str
    records: tuple[Link, ...] = ()
    amount: float = 1


class Counted(NamedTuple):
    """A measure's entries, and the months in which having none means that nothing happened."""

    entries: list[Entry]
    known: range


class Figure(NamedTuple):
    """`of` is the number of entries, which is a share's whole."""

    amount: float
    of: int


def total(figures: Iterable[Figure | None]) -> Figure | None:
    """Of those that are known."""
    known = [each for each in figures if each is not None]
    return Figure(sum(each.amount for each in known), sum(each.of for each in known)) if known else None


@dataclass(frozen=True)
class Measure:
    """One that is `at_month_end` is a state, so that its months are not added up."""

    key: str
    title: str
    tier: Literal[3, 4]
    unit: Literal["count", "hours", "share"]
    meaning: str
    needs: str = "an approved study, and records of its barriers in these months"
    at_month_end: bool = False
    more_is_better: bool = False

    def value(self, figure: Figure | None) -> float | None:
        if figure is None:
            return None
        if self.unit == "share":
            return figure.amount / figure.of if figure.of else None
        return figure.amount if self.unit == "hours" else round(figure.amount)

    def text(self, figure: Figure | None) -> str:
        """A share is never rounded to all or to nothing.

        >>> [MEASURES["tests"].text(each) for each in (Figure(999, 1000), Figure(2, 3), Figure(0, 0), None)]
        ['99 % (999 of 1,000)', '67 % (2 of 3)', 'None due', 'Not known']
        """
        if figure is None:
            return "Not known"
        if (value := self.value(figure)) is None:
            return "None due"
        if self.unit == "share":
            per_cent = min(max(round(value * 100), value > 0), 100 - (value < 1))
            return f"{per_cent} % ({figure.amount:,.0f} of {figure.of:,})"
        return f"{value:,.0f}" if value >= 100 or self.unit == "count" else format_number(value)

    def over(self, figures: list[Figure | None]) -> Figure | None:
        """Of several months, oldest first."""
        return figures[-1] if self.at_month_end else total(figures)


_ALL = (
    Measure(
        "demands",
        "Demands on barriers",
        3,
        "count",
        "Real demands on an approved barrier. One that is logged on several of its tags is one.",
    ),
    Measure(
        "failures",
        "Failures on test or demand",
        3,
        "count",
        "For each tag of an approved barrier. A dangerous failure that was found in another way counts too.",
    ),
    Measure(
        "bypassed_hours",
        "Hours bypassed",
        4,
        "hours",
        "For each barrier, the time in which all or part of it was bypassed. A permit and its record count once.",
    ),
    Measure(
        "tests",
        "Tests on time",
        4,
        "share",
        "Proof and partial tests done by their due date, out of those and all that were overdue in the month.",
        more_is_better=True,
    ),
    Measure(
        "inspections",
        "Inspections on time",
        4,
        "share",
        "Those of an approved inspection plan done by their date, out of those and all that were overdue in the month.",
        needs="an approved inspection plan from these months or before",
        more_is_better=True,
    ),
    Measure(
        "overdue_actions",
        "Actions overdue",
        4,
        "count",
        "Recommendations that were open or accepted, and past their date, at the month's end.",
        needs="recommendations that were entered by then",
        at_month_end=True,
    ),
    Measure(
        "unwatched",
        "Barriers unwatched",
        4,
        "share",
        "Those that lacked a tag, a test interval or records at the month's end.",
        at_month_end=True,
    ),
)
MEASURES = {each.key: each for each in _ALL}
