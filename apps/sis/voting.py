"""The drawing of a SIF's voting: subsystems from left to right, each with its channels feeding a voter."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.utils.safestring import SafeString

from apps.core.charts import ACCENT, DANGER, MUTED, svg
from apps.sis.charts import WIDTH
from apps.sis.data import ChannelData, FunctionData, GroupData, GroupRecords, PartData, Records, Stage
from safetycalc.sif.inputs import VOTES

_MARGIN, _ROW_GAP = 12, 22
_BOX_HEIGHT, _BOX_GAP, _TITLE_HEIGHT, _VOTER_RADIUS = 38, 6, 22, 19
_NARROWEST_BOX, _WIDEST_BOX = 104, 170
# Beside its boxes, a vote needs room for its wires and its voter. So does a vote over groups, beside the groups.
_VOTE_WIDTH, _OUTER_WIDTH = 78, 64
_MOST_BOXES = 5


class _Size(NamedTuple):
    """`boxes` are side by side in its longest channel, and `wires` is the rest of its width."""

    boxes: int
    wires: float
    height: float

    def width(self, box_width: float) -> float:
        return self.wires + self.boxes * (box_width + _BOX_GAP)


def voting_drawing(function: FunctionData, records: Records | None = None) -> SafeString | None:
    """A part that is out of service is red, and so are the wires of its channel."""
    stages = [stage for stage in function.stages if stage.groups]
    if not stages:
        return None
    shapes: list[str] = []
    top, loose_end = 4.0, None
    for row in _rows(stages):
        sizes = [_size_of(stage) for stage in row]
        spare = WIDTH - 2 * _MARGIN - sum(size.width(0) for size in sizes)
        box_width, height = min(_WIDEST_BOX, spare / sum(each.boxes for each in sizes)), max(s.height for s in sizes)
        left, middle = float(_MARGIN), top + (_TITLE_HEIGHT + height) / 2
        if loose_end:
            (x, y), between = loose_end, top - _ROW_GAP / 2
            way_back = [(x, y), (x + 6, y), (x + 6, between), (2, between), (2, middle), (left, middle)]
            shapes.append(svg.polyline(way_back, stroke=MUTED))
        for stage, size in zip(row, sizes, strict=True):
            shapes += _stage_shapes(stage, records or {}, left, middle, box_width)
            left += size.width(box_width)
        top, loose_end = top + height + _ROW_GAP, (left, middle)
    words = "; ".join(map(_in_words, stages))
    return svg.figure(f"Voting of {function.name}", WIDTH, top - _ROW_GAP + 4, shapes, f"In series: {words}.")


def _in_words(stage: Stage) -> str:
    groups = " and ".join(f"{group.name} {group.vote}" for group in stage.groups)
    return f"{stage.name} vote {stage.vote}" + (f" over {groups}" if stage.over else "")


def _rows(stages: Sequence[Stage]) -> list[list[Stage]]:
    rows: list[list[Stage]] = [[]]
    for stage in stages:
        if rows[-1] and sum(_size_of(each).width(_NARROWEST_BOX) for each in (*rows[-1], stage)) > WIDTH - 2 * _MARGIN:
            rows.append([])
        rows[-1].append(stage)
    return rows


def _size_of(stage: Stage) -> _Size:
    boxes = min(max((len(each.parts) for group in stage.groups for each in group.channels), default=1), _MOST_BOXES)
    height = sum(map(_height_of, stage.groups))
    if stage.over:
        return _Size(boxes, _VOTE_WIDTH + _OUTER_WIDTH, height + _TITLE_HEIGHT)
    return _Size(boxes, _VOTE_WIDTH, height)


def _height_of(group: GroupData) -> float:
    return _TITLE_HEIGHT + VOTES[group.vote].channels * (_BOX_HEIGHT + _BOX_GAP)


def _stage_shapes(stage: Stage, records: Records, left: float, middle: float, box_width: float) -> Iterator[str]:
    size = _size_of(stage)
    right, top = left + size.width(box_width), middle - (size.height + _TITLE_HEIGHT) / 2
    yield svg.text(left + 8, top + 10, svg.shorten(stage.name, right - left - 16), bold=True)
    if not stage.over:
        yield from _group_shapes(stage.groups[0], records, left, right, middle, box_width)
        return
    start, joint, top = left + 8, right - _OUTER_WIDTH + 8, top + _TITLE_HEIGHT
    for group in stage.groups:
        y = top + (_TITLE_HEIGHT + _height_of(group)) / 2
        yield svg.text(start + 8, top + 12, svg.shorten(group.name, joint - start - 16))
        yield svg.polyline([(left, middle), (left, y), (start, y)], stroke=MUTED)
        yield svg.polyline([(joint - 12, y), (joint, y), (joint, middle), (right - 30, middle)], stroke=MUTED)
        yield from _group_shapes(group, records, start, joint, y, box_width, ends=False)
        top += _height_of(group)
    yield from _voter(stage.vote, right, middle, ends=True)


def _group_shapes(
    group: GroupData, records: Records, left: float, right: float, middle: float, box_width: float, ends: bool = True
) -> Iterator[str]:
    count, down = VOTES[group.vote].channels, records.get(group.id, GroupRecords()).down
    joint = right - _VOTE_WIDTH + 14
    for index in range(count):
        row = 0 if len(group.channels) == 1 else index
        parts = (group.channels[row] if row < len(group.channels) else ChannelData()).parts
        y = middle + (index - (count - 1) / 2) * (_BOX_HEIGHT + _BOX_GAP)
        yield svg.polyline([(left, middle), (left, y)], stroke=MUTED)
        yield svg.polyline([(joint, y), (joint, middle), (right - 30, middle)], stroke=MUTED)
        yield svg.line(left, y, joint, y, stroke=DANGER if row in down else MUTED)
        out = {record.tag for record in down.get(row, ())}
        # A record may spell a tag another way, and its channel is down all the same.
        is_down = [row in down and (part.tag in out or out.isdisjoint(each.tag for each in parts)) for part in parts]
        shown = len(parts) if len(parts) <= _MOST_BOXES else _MOST_BOXES - 1
        for position, part in enumerate(parts[:shown]):
            yield _part_box(part, is_down[position], left + 8 + position * (box_width + _BOX_GAP), y, box_width)
        if rest := parts[shown:]:
            x, colour = left + 8 + shown * (box_width + _BOX_GAP), DANGER if any(is_down[shown:]) else ACCENT
            yield svg.box(x, y - _BOX_HEIGHT / 2, box_width, _BOX_HEIGHT, f"{len(rest)} more parts", colour=colour)
    yield from _voter(group.vote, right, middle, ends)


def _voter(vote: str, right: float, middle: float, ends: bool) -> Iterator[str]:
    x = right - _VOTER_RADIUS - 14
    yield svg.arrow([(x, middle), (right, middle)]) if ends else svg.line(x, middle, right, middle, stroke=MUTED)
    yield svg.circle(x, middle, _VOTER_RADIUS, fill=ACCENT)
    yield svg.text(x, middle, vote, anchor="middle", bold=True, fill=svg.WHITE)


def _part_box(part: PartData, is_down: bool, left: float, middle: float, width: float) -> str:
    colour = DANGER if is_down else ACCENT if part.device else MUTED
    tag = (part.tag or "No tag") + (" (down)" if is_down else "")
    device = part.device.name if part.device else "No device"
    centre = left + width / 2
    return svg.group(
        svg.box(left, middle - _BOX_HEIGHT / 2, width, _BOX_HEIGHT, "", colour=colour, dashed=not part.device),
        svg.text(centre, middle - 7, svg.shorten(tag, width - 4), anchor="middle", bold=bool(part.tag)),
        svg.text(centre, middle + 8, svg.shorten(device, width - 4, 10.5), anchor="middle", size=10.5, fill=MUTED),
        tooltip=f"{tag}: {device}",
    )
