"""One assessed function, laid out for a page or a report. Nothing here reads the database."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from django.utils.safestring import SafeString

from apps.sis import charts
from apps.sis.data import GroupData, GroupVoteData, Stage
from apps.sis.sources import sourced_steps
from apps.sis.srs.checks import failed_checks
from apps.sis.verification import Assessed, Outcome
from apps.sis.voting import voting_drawing
from apps.sis.wording import at_most, duration
from safetycalc.base import Step
from safetycalc.demand import longest_low_demand_interval_h
from safetycalc.sif.annex_b import why_not_annex_b
from safetycalc.sif.assess import METHOD
from safetycalc.sif.chains import work_out
from safetycalc.sif.intervals import LongestInterval, longest_interval


@dataclass(frozen=True)
class Working:
    """What `{% explain %}` shows."""

    steps: Sequence[Step]
    method: str = METHOD


@dataclass(frozen=True)
class GroupLine:
    """A subsystem, or with `inner` one group of the vote over groups above it."""

    group: GroupData | GroupVoteData
    inner: bool = False
    figure: float | None = None
    live_figure: float | None = None
    share: float | None = None
    trips_per_year: float | None = None
    working: Callable[[], Working] | None = None
    longest: str = ""


class Sheet:
    def __init__(self, assessed: Assessed, chart_width: int = 520) -> None:
        self.chart_width = chart_width
        self.assessed, self.function = assessed, assessed.function
        self.design, self.live = assessed.design, assessed.live
        self._sourced: dict[bool, dict[str, list[Step]]] = {}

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
        """One for each subsystem. That of a vote over groups is followed by one for each of its groups."""
        return [line for index, stage in enumerate(self.function.stages) for line in self._lines_of(index, stage)]

    def _lines_of(self, index: int, stage: Stage) -> Iterator[GroupLine]:
        inner = stage.groups if stage.over else ()
        if not (self.design.figures and self.design.case):
            yield GroupLine(stage.head)
            yield from (GroupLine(group, inner=True) for group in inner)
            return
        high_demand, part = self.function.high_demand, self.design.figures.subsystems[index]
        live = self.live.figures.subsystems[index] if self.live.figures else None
        yield GroupLine(
            stage.head,
            figure=part.pfh if high_demand else part.pfd_avg,
            live_figure=(live.pfh if high_demand else live.pfd_avg) if live else None,
            share=part.pfh_share if high_demand else part.pfd_share,
            trips_per_year=part.spurious_trips_per_year,
            working=partial(self._working_of, stage.id),
            longest=self.longest[index] if self.longest else "",
        )
        for number, group in enumerate(inner):
            own = work_out(self.design.case.subsystems[index]).groups[number]
            now = work_out(self.live.case.subsystems[index]).groups[number] if self.live.case else None
            yield GroupLine(
                group,
                inner=True,
                figure=float(own.pfh if high_demand else own.pfd),
                live_figure=float(now.pfh if high_demand else now.pfd) if now else None,
                trips_per_year=float(own.trips_per_year),
                working=partial(self._working_of, group.id),
            )

    @cached_property
    def workings(self) -> dict[str, Working]:
        """Each headline figure's own steps: the total first, then each subsystem's."""

        def of(outcome: Outcome, total: str, offset: int | None = None) -> Working:
            own = self._steps(outcome).values() if offset is not None else ()
            totals = [step for step in outcome.steps if step.label == total]
            return Working([*totals, *(steps[offset or 0] for steps in own)])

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

    def _working_of(self, key: str) -> Working:
        return Working(self._steps(self.design)[key])

    def _steps(self, outcome: Outcome) -> dict[str, list[Step]]:
        live = outcome is not self.design
        if live not in self._sourced:
            self._sourced[live] = sourced_steps(self.function, outcome.steps, self.assessed.records if live else None)
        return self._sourced[live]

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
        found = (each.message for each in self.design.warnings if each.message not in self.design.missing)
        return [*found, *(check.text for check in failed_checks(self.assessed))]

    @property
    def voting(self) -> SafeString | None:
        return voting_drawing(self.function, self.assessed.records)

    @cached_property
    def saw_tooth(self) -> SafeString | None:
        return charts.saw_tooth_chart(self.design, self.live, self.chart_width)

    @property
    def shares(self) -> SafeString | None:
        return charts.share_chart(self.design, self.chart_width)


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
