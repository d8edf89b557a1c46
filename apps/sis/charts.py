"""The pictures of a function: its voting, its saw-tooth and each subsystem's share."""

import math
from collections.abc import Iterator

from django.utils.safestring import SafeString

from apps.core.charts import ACCENT, DANGER, MUTED, OK, WARN, Bar, Chart, LinearAxis, LogAxis, bar_chart, svg
from apps.core.numbers import format_number
from apps.sis.data import FunctionData, GroupData, GroupRecords, PartData, Records
from apps.sis.verification import Outcome
from safetycalc.base import HOURS_PER_YEAR
from safetycalc.sif.inputs import VOTES
from safetycalc.sif.saw_tooth import saw_tooth

WIDTH = 720
_GROUPS_IN_A_ROW = 3
_PLOTTED_H = (0.1, 1000 * HOURS_PER_YEAR)
_BOX_HEIGHT, _BOX_GAP, _TITLE_HEIGHT, _VOTER_RADIUS = 38, 6, 24, 19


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


def voting_drawing(function: FunctionData, records: Records | None = None) -> SafeString | None:
    """Groups from left to right, each with its channels feeding a voter. A channel that is down is red."""
    if not function.groups:
        return None
    rows = [function.groups[start:][:_GROUPS_IN_A_ROW] for start in range(0, len(function.groups), _GROUPS_IN_A_ROW)]
    width = (WIDTH - 24) / _GROUPS_IN_A_ROW
    shapes: list[str] = []
    top = 4.0
    for row in rows:
        height = max(VOTES[group.vote].channels for group in row) * (_BOX_HEIGHT + _BOX_GAP)
        middle = top + _TITLE_HEIGHT + height / 2
        if row is not rows[0]:
            shapes.append(svg.line(0, middle, 14, middle, stroke=MUTED, stroke_dasharray="2 2"))
        for column, group in enumerate(row):
            left, own = 14 + column * width, (records or {}).get(group.id, GroupRecords())
            shapes.append(svg.text(left + 8, top + 10, svg.shorten(group.name, width - 24), bold=True))
            shapes += _group_shapes(group, own, left, middle, width)
        top += _TITLE_HEIGHT + height + 8
    words = "; ".join(f"{group.name} vote {group.vote}" for group in function.groups)
    return svg.figure(f"Voting of {function.name}", WIDTH, top, shapes, description=f"In series: {words}.")


def _group_shapes(group: GroupData, records: GroupRecords, left: float, middle: float, width: float) -> Iterator[str]:
    count = VOTES[group.vote].channels
    box_width, voter_x = width - 90, left + width - 46
    joint = left + box_width + 16
    for index in range(count):
        row = 0 if len(group.channels) == 1 else index
        channel = group.channels[row].parts[-1] if row < len(group.channels) else PartData()
        y = middle + (index - (count - 1) / 2) * (_BOX_HEIGHT + _BOX_GAP)
        path = [(left, middle), (left, y), (joint, y), (joint, middle), (voter_x, middle)]
        yield svg.polyline(path, stroke=MUTED)
        yield _channel_box(channel, row in records.down, left + 8, y, box_width)
    yield svg.arrow([(voter_x, middle), (left + width, middle)])
    yield svg.circle(voter_x, middle, _VOTER_RADIUS, fill=ACCENT)
    yield svg.text(voter_x, middle, group.vote, anchor="middle", bold=True, fill=svg.WHITE)


def _channel_box(channel: PartData, is_down: bool, left: float, middle: float, width: float) -> str:
    colour = DANGER if is_down else ACCENT if channel.device else MUTED
    tag = (channel.tag or "No tag") + (" (down)" if is_down else "")
    device = channel.device.name if channel.device else "No device"
    centre = left + width / 2
    return svg.group(
        svg.box(left, middle - _BOX_HEIGHT / 2, width, _BOX_HEIGHT, "", colour=colour, dashed=not channel.device),
        svg.text(centre, middle - 7, svg.shorten(tag, width - 12), anchor="middle", bold=bool(channel.tag)),
        svg.text(centre, middle + 8, svg.shorten(device, width - 8, 10.5), anchor="middle", size=10.5, fill=MUTED),
        tooltip=f"{tag}: {device}",
    )
