"""What an SRS holds besides the design and the target, as plain data."""

import re
from dataclasses import dataclass, field, fields

from apps.core.numbers import format_input, parse_number
from apps.plants.models import GeneralRequirements

# A SIF that leaves one of these empty takes the plant's.
GENERAL = tuple(each.name for each in GeneralRequirements.content_fields())
OWN = (
    *("logic", "safe_state", "dangerous_combinations", "demand_sources", "expected_demands_per_year"),
    *("response_time_s", "process_safety_time_s", "assumptions"),
)
REQUIREMENTS = (*OWN, *GENERAL)
_OPENING_NUMBER = r"(?:(?:high|low|above|below|at)[ ,:]*|[<>≤≥=]+ *)*([-−]?\d[\d.,]*) *"


def is_given(value: object) -> bool:
    """Zero is a value."""
    return value is not None and str(value).strip() != ""


@dataclass(frozen=True, slots=True)
class Setting:
    """What is required of a tag, or of every channel of a vote. The range, trip value and tolerance are in `unit`."""

    unit: str = ""
    range_low: float | None = None
    range_high: float | None = None
    trip_direction: str = ""
    trip_value: float | None = None
    tolerance: float | None = None
    action: str = ""
    success: str = ""
    trip_action: str = ""
    response_time_s: float | None = None
    # The subsystem's trip point in words, where it applies.
    words: str = ""

    @property
    def is_measured(self) -> bool:
        """A contact has no range and no accuracy."""
        return self.trip_direction != "state"

    def amount(self, value: float) -> str:
        return f"{format_input(value)} {self.unit}".strip()

    @property
    def range_text(self) -> str:
        if self.range_low is None or self.range_high is None:
            return ""
        return f"{format_input(self.range_low)} to {self.amount(self.range_high)}"

    @property
    def tolerance_text(self) -> str:
        return "" if self.tolerance is None else f"± {self.amount(self.tolerance)}"

    @property
    def worded_value(self) -> float | None:
        """The trip value with which the words begin, if it is in this unit.

        >>> [Setting("barg", words=each).worded_value for each in ("12 barg", "> 12,5 BARG for 2 s", "2 s delay")]
        [12.0, 12.5, None]
        """
        match = re.match(rf"{_OPENING_NUMBER}(?:$|{re.escape(self.unit or '?')}(?!\w))", self.words, re.IGNORECASE)
        try:
            return parse_number(match[1]) if match else None
        except ValueError:
            return None

    @property
    def is_disputed(self) -> bool:
        """Whether the design's words give another trip value, as when only one of the two was changed."""
        return self.trip_value is not None and self.worded_value not in (None, self.trip_value)

    @property
    def trip_text(self) -> str:
        """
        >>> Setting("barg", trip_direction="high", trip_value=12.5, words="for 2 s").trip_text
        'High, 12.5 barg (for 2 s)'
        >>> Setting("barg", trip_direction="high", trip_value=12.5, words="12.5barg").trip_text
        'High, 12.5 barg'
        """
        if self.trip_value is None:
            return self.words
        direction = f"{self.trip_direction.capitalize()}, " if self.trip_direction in ("high", "low") else ""
        text = f"{direction}{self.amount(self.trip_value)}"
        if self.is_disputed:
            return f"Not settled: the SRS says “{text}”, and the design “{self.words}”"
        repeats = _bare(self.words) in ("", _bare(text), _bare(self.amount(self.trip_value)))
        return text if repeats else f"{text} ({self.words})"


def _bare(text: str) -> str:
    return re.sub(r"\s|,(?!\d)", "", text).lower()


SETTING_FIELDS = tuple(each.name for each in fields(Setting) if each.name != "words")


@dataclass(frozen=True, slots=True)
class SrsData:
    """`settings` are as entered, under the id of a subsystem or of an item. `srs.settings` says which apply.

    `inherited` names those of the SIF's `requirements` that are the plant's general ones.
    """

    inherited: tuple[str, ...] = ()
    settings: dict[str, Setting] = field(default_factory=dict)
    device_times_s: dict[str, float] = field(default_factory=dict)
    side_by_side: bool = False
