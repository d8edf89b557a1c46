"""Residual risk in print. Both of a study's reports take it from here, so they cannot disagree."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from apps.core.document import (
    DANGER,
    INFO,
    OK,
    WARN,
    Column,
    Element,
    Heading,
    Keep,
    Note,
    Notice,
    Paragraph,
    Part,
    Picture,
    Table,
    TableRow,
    Text,
    bold,
    joined,
    lines,
    muted,
    numbers,
    toned,
)
from apps.core.snapshots import Snapshot
from apps.core.wording import counted
from apps.lopa.live import WHEN, Risk, When, live_in, risks_of
from apps.lopa.pictures.bow_tie import bow_tie_of, printed_pictures
from apps.lopa.residual import Residuals
from apps.lopa.snapshot import frozen
from apps.lopa.wording import closure_text, closure_tone, ratio_text, times_tmel, unwatched_text
from safetycalc.lopa.closure import Closure
from safetycalc.lopa.data import Scenario
from safetycalc.lopa.hazards import events_of

EVENTS = "Events that several scenarios end in"
_TONES = {"ok": OK, "warn": WARN, "danger": DANGER, "info": INFO}
_MOST_NAMED = 10
_KEY = (
    "Each of the three figures is a frequency over the TMEL, for the worst receptor: up to 1 is tolerable. As "
    "designed, a SIF counts at the figure of its design. The other two follow the records as they stood on {today}: "
    "a SIF that is not installed earns nothing there, and an unwatched IPL counts at its claim. Σ marks the sum for an "
    "event that several scenarios end in."
)


class Printed:
    """A snapshot's own scenarios with their risk. A revision that did not record it is not `known`."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.section, self.today = snapshot["lopa"], snapshot["today"]
        self.results: dict[str, dict[str, Any]] = self.section["results"]
        self.data = frozen(self.section)
        self.scenarios = [each for each in self.data.scenarios if each.id in self.results]
        self.found = Residuals(self.data, live_in(snapshot))
        self.known = all(each["residual"] for each in self.results.values())
        self.events = events_of(self.data, self.scenarios)

    def closure(self, scenario: Scenario) -> Closure:
        return Closure(**self.results[scenario.id]["residual"])

    def number(self, scenario: Scenario) -> str:
        return str(self.results[scenario.id]["number"])

    def figures(self, scenario: Scenario) -> list[Text]:
        mark = "Σ " if len(self.found.group(scenario)) > 1 else ""
        return [_ratio(self.found.risk(scenario), when, mark) for when in WHEN]

    def key(self) -> Note:
        return Note(_KEY.format(today=self.today))


def _ratio(risk: Risk, when: When, mark: str = "") -> Text:
    text, tone = mark + ratio_text(getattr(risk, when)), risk.tone(when)
    return bold(toned(text, _TONES[tone])) if tone in ("warn", "danger") else text


def closure_run(closure: Closure) -> Text:
    return toned(closure_text(closure), _TONES[closure_tone(closure)])


def warnings(printed: Printed) -> Iterator[Element]:
    """What no single scenario's verdict shows."""
    found = printed.found
    if over := [group for group in printed.events if found.risk(group[0]).tone("designed") == "danger"]:
        said = [f"“{group[0].event}”: {times_tmel(found.risk(group[0]).designed)}" for group in over]
        yield Notice(bold(f"Summed, {_are(len(over), 'event')} over the TMEL as designed."), DANGER, _few(said))
    firsts = (each for each in printed.scenarios if found.group(each)[0] is each)
    if decayed := [each for each in firsts if found.has_decayed(each)]:
        decayed.sort(key=lambda each: -max(found.risk(each).year or 0, found.risk(each).now or 0))
        opening = (
            f"{_are(len(decayed), 'hazard')} tolerable as designed, but not as the plant stood on {printed.today}."
        )
        yield Notice(bold(opening), DANGER, _few([_decay(each, found.risk(each)) for each in decayed]))


def _are(count: int, noun: str) -> str:
    return f"{counted(count, noun)} {'is' if count == 1 else 'are'}"


def _few(said: list[str]) -> list[str]:
    return said[:_MOST_NAMED] + ([f"And {len(said) - _MOST_NAMED:,} more."] if len(said) > _MOST_NAMED else [])


def _decay(scenario: Scenario, risk: Risk) -> str:
    title = scenario.event or scenario.title
    return f"“{title}”: now {times_tmel(risk.now)}, and {times_tmel(risk.year)} over the last year"


def risk_table(printed: Printed, scenarios: Iterable[Scenario]) -> Table:
    columns = [Column("No.", 6), Column("Consequence"), *numbers(*WHEN.values(), width=11), Column("With its SIF", 26)]
    rows: list[TableRow] = [
        [printed.number(each), each.title, *printed.figures(each), closure_run(printed.closure(each))]
        for each in scenarios
    ]
    return Table(columns, rows)


def risk_warnings(snapshot: Snapshot) -> Iterator[Element]:
    """For the SIL report's opening page, where every SIF may pass while a hazard does not."""
    printed = Printed(snapshot)
    if printed.scenarios and printed.known:
        yield from warnings(printed)


def with_the_sifs(snapshot: Snapshot) -> Iterator[Part]:
    """For the SIL report."""
    printed = Printed(snapshot)
    if printed.scenarios and printed.known:
        yield Part("Residual risk", _with_the_sifs(printed))


def _with_the_sifs(printed: Printed) -> Iterator[Element]:
    yield from warnings(printed)
    listed = [each for each in printed.scenarios if each.function or printed.closure(each).state != "tolerable"]
    if listed:
        yield from (risk_table(printed, listed), printed.key())
    if others := len(printed.scenarios) - len(listed):
        yield Paragraph(f"{_are(others, 'further scenario' if listed else 'scenario')} tolerable with no SIF.")


def risk_lines(printed: Printed, group: Sequence[Scenario]) -> Text:
    """The three figures for each receptor."""

    def line(risk: Risk) -> Text:
        said = ([f"{label.lower()} ", _ratio(risk, when)] for when, label in WHEN.items())
        unwatched = unwatched_text(risk.unwatched_share)
        opening = f"Residual risk for {risk.receptor}, × TMEL: "
        return [opening, joined(", ", said), ".", unwatched and muted(f" {unwatched}.")]

    risks = risks_of(printed.data, group, printed.found.live) if printed.known else []
    return lines(*(line(each) for each in risks if each.designed is not None))


def bow_tie(printed: Printed, group: Sequence[Scenario], doubted: Collection[str]) -> list[Element]:
    """Its pictures, and why each barrier that is degraded or out is so."""
    tie = bow_tie_of(printed.data, group, printed.found.live, doubted, judged=printed.known)
    weak = [f"{gate.name} is {gate.state}. {gate.reason}" for gate in tie.weak_gates]
    return [*map(Picture, printed_pictures(tie)), *([Note(" ".join(weak))] if weak else [])]


def events(printed: Printed, doubted: dict[str, set[str]]) -> Iterator[Element]:
    for group in printed.events:
        first, *rest = bow_tie(printed, group, set().union(*(doubted.get(each.id, ()) for each in group)))
        summed = risk_lines(printed, group) or "The sum is unknown while a scenario or a SIF's design is incomplete."
        yield Keep([Heading(group[0].event), Paragraph(summed), first])
        yield from rest
        rows: list[TableRow] = [
            [printed.number(each), each.title, ratio_text(closure.ratio), closure_run(closure)]
            for each in group
            if (closure := printed.closure(each))
        ]
        columns = [Column("No.", 6), Column("Scenario"), *numbers("As designed", width=11), Column("With its SIF", 26)]
        yield Table(columns, rows)
