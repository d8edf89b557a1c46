"""A device model's experience in one plant as plain data, and what it amounts to in words."""

from dataclasses import dataclass
from datetime import date

from apps.core.numbers import format_number
from apps.core.wording import counted
from safetycalc.prior_use import PriorUse

NO_RECORDS = "no records"
_TONES = {"supports": "ok", "contradicts": "danger"}
_HEADLINES = {
    "supports": "Supports the rate",
    "in doubt": "In doubt",
    "too few hours": "Too few hours",
    "contradicts": "Contradicts the rate",
    "no rate": "No rate to compare",
    NO_RECORDS: "Nothing observed",
}


def hours_text(hours: float | None) -> str:
    return format_number(hours) if hours is None or hours > 1e12 else f"{hours:,.0f}"


@dataclass(frozen=True)
class Unit:
    """One tag under observation. `tested_hours` end at `last_test`."""

    item_id: str
    tag: str
    since: date
    hours: float
    tested_hours: float
    proof_tests: int
    last_test: date | None
    failures: int


@dataclass(frozen=True)
class Cited:
    label: str
    url: str


@dataclass(frozen=True)
class Statement:
    """`result` is None while no tag is observed. `gaps` are reasons to think that records are missing."""

    device_id: str
    name: str
    manufacturer: str
    assumed_per_h: float | None
    claimed_sil: int | None
    claim: str
    relied_on: bool
    units: tuple[Unit, ...]
    failures: tuple[Cited, ...]
    unsettled: tuple[Cited, ...]
    unobserved: tuple[str, ...]
    gaps: tuple[str, ...]
    result: PriorUse | None

    @property
    def hours(self) -> float:
        return sum(unit.hours for unit in self.units)

    @property
    def tested_hours(self) -> float:
        return sum(unit.tested_hours for unit in self.units)

    @property
    def finding(self) -> str:
        if self.result is None:
            return NO_RECORDS
        return "in doubt" if self.gaps and self.result.finding == "supports" else self.result.finding

    @property
    def headline(self) -> str:
        return _HEADLINES[self.finding]

    @property
    def tone(self) -> str:
        return _TONES.get(self.finding, "warn")

    @property
    def text(self) -> str:
        if self.result is None:
            why = "nobody has said when the records of its tags begin" if self.unobserved else "no tag has this model"
            return f"The plant has no experience of {self.name} on record: {why}."
        return (
            f"{self.name} has had {counted(len(self.failures), 'dangerous undetected failure')} in "
            f"{hours_text(self.hours)} hours on {counted(len(self.units), 'tag')}. With 70 % confidence its λDU is at "
            f"most {format_number(self.result.upper_70_per_h)} per hour. {self._conclusion(self.result)}"
        )

    def _conclusion(self, result: PriorUse) -> str:
        assumed = f"the {format_number(self.assumed_per_h)} that the designs assume"
        if self.finding == "no rate":
            return "The catalogue has no λDU to compare that with."
        if self.finding == "contradicts":
            return f"So many failures contradict {assumed}."
        if self.finding == "too few hours":
            needed = f" That takes {hours_text(result.hours_needed)} hours in all, with no further failure."
            return f"That does not show {assumed}.{needed * bool(result.hours_needed)}"
        doubt = ", but the records leave it in doubt" * (self.finding == "in doubt")
        return f"That is within {assumed}{doubt}."

    @property
    def doubts(self) -> list[str]:
        said = list(self.gaps) if self.result else []
        if self.result and not self.tested_hours:
            said.append("No proof test is on record, and nothing else would have shown a hidden failure.")
        elif self.result and self.result.finding == "in doubt":
            unsettled = " and with each unsettled record as a failure," * bool(self.unsettled)
            said.append(
                f"Over the {hours_text(self.tested_hours)} hours up to each tag's last proof test,{unsettled} the "
                f"bound is {format_number(self.result.cautious_per_h)} per hour."
            )
        if self.unsettled:
            said.append(
                f"{counted(len(self.unsettled), 'record')} may be of such failures, for lack of a kind, a failure mode "
                "or a result."
            )
        if self.unobserved and self.result:
            said.append(f"{counted(len(self.unobserved), 'tag')} with no start of observation cannot be counted.")
        return said
