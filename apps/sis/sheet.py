"""One assessed function, laid out for a page or a report. Nothing here reads the database."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from django.utils.safestring import SafeString

from apps.core.numbers import format_input, format_number
from apps.sis import charts
from apps.sis.data import GroupData
from apps.sis.verification import Assessed, Outcome
from apps.sis.wording import at_most, duration, every, target_text, verdict_text
from safetycalc.base import Step, Term
from safetycalc.demand import longest_low_demand_interval_h
from safetycalc.sif.annex_b import why_not_annex_b
from safetycalc.sif.assess import METHOD, SubsystemResult
from safetycalc.sif.intervals import LongestInterval, longest_interval

STEPS_OF_A_GROUP = 3
_SCENARIOS_ON_A_SHEET = 20


@dataclass(frozen=True)
class Working:
    """What `{% explain %}` shows."""

    steps: Sequence[Step]
    method: str = METHOD


@dataclass(frozen=True)
class GroupLine:
    group: GroupData
    part: SubsystemResult | None = None
    figure: float | None = None
    live_figure: float | None = None
    share: float | None = None
    working: Callable[[], Working] | None = None
    longest: str = ""


class Sheet:
    def __init__(self, assessed: Assessed, chart_width: int = 520) -> None:
        self.chart_width = chart_width
        self.assessed, self.function = assessed, assessed.function
        self.design, self.live = assessed.design, assessed.live

    @cached_property
    def longest_h(self) -> list[LongestInterval]:
        return longest_intervals_h(self.assessed)

    @property
    def longest(self) -> list[str]:
        return [_in_words(found) for found in self.longest_h]

    @property
    def longest_for_all(self) -> str:
        return self.longest[-1] if self.longest else ""

    @cached_property
    def lines(self) -> list[GroupLine]:
        if not self.design.figures:
            return [GroupLine(group) for group in self.function.groups]
        high_demand, lines = self.function.high_demand, []
        for index, group in enumerate(self.function.groups):
            part = self.design.figures.subsystems[index]
            live = self.live.figures.subsystems[index] if self.live.figures else None
            lines.append(
                GroupLine(
                    group,
                    part,
                    figure=part.pfh if high_demand else part.pfd_avg,
                    live_figure=(live.pfh if high_demand else live.pfd_avg) if live else None,
                    share=part.pfh_share if high_demand else part.pfd_share,
                    working=partial(self._working_of, index),
                    longest=self.longest[index] if self.longest else "",
                )
            )
        return lines

    @cached_property
    def workings(self) -> dict[str, Working]:
        """Each headline figure's own steps: the total first, then each subsystem's."""

        def of(outcome: Outcome, total: str, offset: int | None = None) -> Working:
            steps = self._steps(outcome)
            own = steps[offset : STEPS_OF_A_GROUP * len(self.function.groups) : STEPS_OF_A_GROUP]
            return Working([*(step for step in steps if step.label == total), *(own if offset is not None else ())])

        figure = ("PFH", 1) if self.function.high_demand else ("PFD average", 0)
        return {
            "pfd": of(self.design, "PFD average", 0),
            "pfh": of(self.design, "PFH", 1),
            "trips": of(self.design, "Spurious trips", 2),
            "annex_b": of(self.design, "PFD by annex B"),
            "sil": of(self.design, "Achieved SIL"),
            "design": of(self.design, *figure),
            "live": of(self.live, *figure),
        }

    def _working_of(self, index: int) -> Working:
        return Working(self._steps(self.design)[STEPS_OF_A_GROUP * index :][:STEPS_OF_A_GROUP])

    def _steps(self, outcome: Outcome) -> list[Step]:
        """The outcome's steps, with the source of each rate."""
        steps = list(outcome.steps)
        for index, group in enumerate(self.function.groups if steps else ()):
            for at in range(STEPS_OF_A_GROUP * index, STEPS_OF_A_GROUP * (index + 1)):
                terms = tuple(self._sourced(term, group, outcome is not self.design) for term in steps[at].terms)
                steps[at] = replace(steps[at], terms=terms)
        return steps

    def _sourced(self, term: Term, group: GroupData, live: bool) -> Term:
        if live and term.name == "Proof-test interval" and term.value != group.test_interval_h:
            return replace(term, source="the time since the oldest test, which is overdue")
        if not term.name.startswith("λ"):
            return term
        number = term.name.rpartition(" ")[2]
        index = int(number) - 1 if number.isdecimal() else 0
        records = self.assessed.records.get(group.id)
        rate = records.rates.get(index) if live and records and term.name.startswith("λDU") else None
        if rate and rate.live_per_h != rate.assumed_per_h:
            seen = f"{rate.count} in {format_number(rate.exposure_years)} unit-years"
            return replace(term, source=f"records of {rate.scope}: {seen}, with {rate.assumed_per_h:g} as the prior")
        device = group.channels[index].device
        if device is None:
            return term
        first = term.name.startswith(("λDU", "λSU")) and all(each.device != device for each in group.channels[:index])
        return replace(
            term, source=f"{device.name}: {device.source[:120] or 'no source given'}" if first else device.name
        )

    @property
    def fails_at_any_interval(self) -> bool:
        """Whether a part of the verdict fails that no test interval can mend."""
        return bool(self.design.verdict and not all(check.passed for check in self.design.verdict.checks[1:]))

    @property
    def reduction(self) -> float | None:
        figures = self.design.figures
        return 1 / figures.pfd_avg if figures and figures.pfd_avg else None

    @property
    def years_between_trips(self) -> float | None:
        figures = self.design.figures
        return 1 / figures.spurious_trips_per_year if figures and figures.spurious_trips_per_year else None

    @property
    def why_no_annex_b(self) -> str:
        groups = self.design.case.subsystems if self.design.case else ()
        return next((f"{group.name}: {why}" for group in groups if (why := why_not_annex_b(group))), "")

    @property
    def warnings(self) -> list[str]:
        return [*(caution.message for caution in self.design.warnings), *too_slow(self.assessed)]

    @property
    def voting(self) -> SafeString | None:
        return charts.voting_drawing(self.function, self.assessed.records)

    @cached_property
    def saw_tooth(self) -> SafeString | None:
        return charts.saw_tooth_chart(self.design, self.live, self.chart_width)

    @property
    def shares(self) -> SafeString | None:
        return charts.share_chart(self.design, self.chart_width)

    @cached_property
    def requirements(self) -> list[tuple[str, str]]:
        """The lines of the requirements sheet. A blank one has no text."""
        function, given = self.function, self.function.requirements
        groups, sensors = function.groups, [group for group in function.groups if group.role == "sensor"]
        tripping = [group for group in groups if group.trip_point or group.role == "sensor"]
        trips = self.years_between_trips

        def each(lines: list[str]) -> str:
            return "\n".join(lines)

        def seconds(name: str) -> str:
            return f"{format_input(float(value))} s" if (value := given.get(name)) else ""

        def tested(group: GroupData) -> str:
            strokes = f", partial test {every(hours)}" if (hours := group.interval_h("partial")) else ""
            return f"{group.name}: {every(group.test_interval_h)}{strokes}"

        guarded = [f"{s.title} (RRF {format_number(s.rrf)})" for s in function.scenarios[:_SCENARIOS_ON_A_SHEET]]
        if rest := len(function.scenarios) - len(guarded):
            guarded.append(f"and {rest:,} more")
        demands = "" if function.demands_per_year is None else f", {format_number(function.demands_per_year)} a year"
        set_points = bool(sensors) and all(group.trip_point for group in sensors)
        return [
            ("Function", function.title),
            ("Scenarios guarded", each(guarded)),
            ("Demand mode", f"{'High' if function.high_demand else 'Low'} demand{demands}"),
            ("Required", target_text(function) if function.target else ""),
            ("Achieved", verdict_text(function, self.design) if self.design.figures else ""),
            *([("Live", verdict_text(function, self.live))] if self.assessed.moved else []),
            ("Spurious trips", f"One in {format_number(trips)} years" if trips else "None" * bool(self.design.figures)),
            ("Safe state", str(given.get("safe_state") or "")),
            ("Trip points", each([f"{g.name}: {g.trip_point}" for g in tripping]) if set_points else ""),
            ("Response time", seconds("response_time_s")),
            ("Process safety time", seconds("process_safety_time_s")),
            ("Voting", each([f"{g.name}: {g.vote} {', '.join(g.tags)}".strip() for g in groups])),
            ("Devices", each([f"{g.name}: {', '.join(g.device_names)}" for g in groups if g.device_names])),
            ("Proof tests", each([tested(group) for group in groups if group.test_interval_h])),
            ("Reset", str(given.get("reset_rule") or "")),
            ("Bypass", str(given.get("bypass_rule") or "")),
        ]

    @property
    def blanks(self) -> list[str]:
        return [label for label, text in self.requirements if not text]


def too_slow(assessed: Assessed) -> Iterator[str]:
    given = assessed.function.requirements
    response, available = (float(given.get(name) or 0) for name in ("response_time_s", "process_safety_time_s"))
    if available and response >= available:
        yield f"Its response time, {response:g} s, is not within the process safety time of {available:g} s."


def longest_intervals_h(assessed: Assessed) -> list[LongestInterval]:
    """For each subsystem while the others keep theirs, and last for all of them together. Empty without a limit."""
    function, case = assessed.function, assessed.design.case
    if case is None or function.target is None or function.target.limit is None:
        return []
    alone = [longest_interval(case, [index]) for index in range(len(case.subsystems))]
    found = [*alone, longest_interval(case)]
    if function.demands_per_year and not function.high_demand:
        cap_h = int(min(longest_low_demand_interval_h(function.demands_per_year), 1e9))
        return [LongestInterval(cap_h) if cap_h < (each.hours or 0) else each for each in found]
    return found


def _in_words(found: LongestInterval) -> str:
    if found.hours is None:
        return "none is short enough"
    return f"{duration(found.hours)} or more" if found.or_longer else at_most(found.hours)
