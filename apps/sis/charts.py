"""The pictures of a function: its saw-tooth and each subsystem's share."""

import math

from django.utils.safestring import SafeString

from apps.core.charts import ACCENT, DANGER, MUTED, OK, WARN, Bar, Chart, LinearAxis, LogAxis, bar_chart
from apps.core.numbers import format_number
from apps.sis.verification import Outcome
from safetycalc.base import HOURS_PER_YEAR
from safetycalc.sif.saw_tooth import saw_tooth

WIDTH = 720
_PLOTTED_H = (0.1, 1000 * HOURS_PER_YEAR)


def saw_tooth_chart(design: Outcome, live: Outcome, width: int) -> SafeString | None:
    """PFD(t) on the SIL bands, with its average and the limit. The live curve is added where it differs."""
    if not design.case or not design.figures or not design.figures.pfd_avg:
        return None
    times = [each.span_h for each in design.case.subsystems]
    times += [group.test_interval_h for each in design.case.subsystems for group in each.channel_votes]
    if not all(_PLOTTED_H[0] <= time <= _PLOTTED_H[1] for time in times):
        return None
    target, average = design.case.target, design.figures.pfd_avg
    limit = None if target.high_demand else target.limit
    curves = [("As designed", ACCENT, *saw_tooth(design.case))]
    if live is not design and live.case:
        curves.append(("Live", WARN, *saw_tooth(live.case)))
    highest = max(limit or 0, *(float(pfd.max()) for *_, pfd in curves))
    low = 10.0 ** math.floor(math.log10(max(min(average, limit or 1), 1e-30) / 20))
    high = min(1.0, 10.0 ** math.ceil(math.log10(highest * 1.2)))
    span = float(curves[0][2][-1]) / HOURS_PER_YEAR
    years = LinearAxis("Years", low=0, high=max(span, *(float(h[-1]) / HOURS_PER_YEAR for _, _, h, _ in curves)))
    chart = Chart("PFD over time", years, LogAxis("PFD", low=low, high=high), width=width, height=260)
    for sil in () if target.high_demand else range(1, 5):
        top, bottom = 10.0**-sil, max(low, 10.0 ** -(sil + 1)) if sil < 4 else low
        if bottom < top * 0.99 and top <= high * 1.01:
            chart.band(y=(bottom, top), text=f"SIL {sil}", colour=OK, opacity=0.04 * sil)
    for label, colour, hours, pfd in curves:
        chart.line(hours / HOURS_PER_YEAR, pfd.clip(low), label=label, colour=colour, width=1.4)
    chart.line(
        [0, span], [average, average], label=f"Average {format_number(average)}", colour=MUTED, dashed=True, width=1.2
    )
    if limit:
        chart.line(
            [0, years.high],
            [limit, limit],
            label=f"Limit {format_number(limit)}",
            colour=DANGER,
            dashed=True,
            width=1.2,
        )
    return chart.render()


def share_chart(outcome: Outcome, width: int) -> SafeString | None:
    if not outcome.case or not outcome.figures:
        return None
    target = outcome.case.target
    bars = []
    for group, part in zip(outcome.case.subsystems, outcome.figures.subsystems, strict=True):
        share = part.pfh_share if target.high_demand else part.pfd_share
        bars.append(Bar(f"{group.name} ({group.vote})", share, text=f"{format_number(100 * share, 2)} %"))
    return bar_chart(f"Each subsystem's share of the {target.measure}", bars, width=width, full=1)
