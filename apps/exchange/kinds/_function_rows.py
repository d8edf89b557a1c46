"""From the lines of a sheet to SIFs. A SIF may go on over several lines, with a tag or a whole vote on each."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any

from apps.core.wording import counted, folded
from apps.exchange.base import Row
from apps.exchange.kinds._function_cells import (
    NO_TAG,
    amounts,
    coded,
    intervals_h,
    is_unstated,
    levels,
    parse_channels,
    parse_vote,
    votes,
)
from apps.exchange.kinds._function_columns import LABELS, ROLES
from apps.exchange.kinds._function_model import Grid, grid, models, repair_times_h, shares
from apps.exchange.reader import Table
from apps.exchange.reader.cells import quoted, text_of
from apps.exchange.reader.table import DITTO
from apps.sis.models import COVERAGES
from apps.sis.wording import duration, percentage
from safetycalc.sif.inputs import MAX_CHANNELS, MAX_PARTS, MAX_SUBSYSTEMS, VOTES
from safetycalc.tags import normalise

_LONGEST = {"name": 100, "node": 300, "trip_point": 200, "action": 200}
_WORDS = {"name": 100, "coverage_reason": 500}
_LONGEST |= {f"{role}_{name}": longest for role in ROLES for name, longest in _WORDS.items()}
_LONGEST_TAG, _LONGEST_TAGS = 80, 2000
_SAID = ("vote", "device", "interval_h", "trip_point")
_STATES = {
    "installed": "installed,in service,existing,operational,in operation,commissioned,active,as built",
    "proposed": "proposed,to design,new,planned,future,in design,design,recommended,not installed",
    "removed": "removed,decommissioned,deleted,retired,obsolete",
}
_MODES = {False: "low,low demand,low demand mode,demand", True: "high,high demand,high demand mode,continuous"}


@dataclass(frozen=True)
class Listed:
    """One vote as the sheet gives it. What the sheet does not say is empty."""

    role: str
    channels: tuple[tuple[str, ...], ...] = ()
    vote: str = ""
    device: str = ""
    interval_h: float | None = None
    trip_point: str = ""
    model: dict[str, Any] = field(default_factory=dict)

    @property
    def tags_text(self) -> str:
        return ", ".join(" → ".join(tag or NO_TAG for tag in chain) for chain in self.channels)

    @property
    def devices(self) -> list[str]:
        return [name for chain in grid(self.device) for name in chain]

    @property
    def by_part(self) -> dict[str, Grid]:
        """The device models and coverages that are given part by part."""
        found = {name: cells for name in COVERAGES if isinstance(cells := self.model.get(name), tuple)}
        return found | ({"device": grid(self.device)} if len(self.devices) > 1 else {})

    def parts(self, channel: int) -> list[dict[str, Any]]:
        """Each part's tag, and what is said of it. A lone tag or model is that of the part at the process."""
        tags = self.channels[channel] if channel < len(self.channels) else ("",)
        said = {name: cells[channel % len(cells)] for name, cells in self.by_part.items()}
        parts: list[dict[str, Any]] = [{"tag": ""} for _ in range(max(map(len, (tags, *said.values()))))]
        at_process = parts[-1 if self.role == "final_element" else 0]
        at_process |= {"device": self.device} if len(self.devices) == 1 else {}
        if len(tags) == 1:
            at_process["tag"] = tags[0]
        else:
            said["tag"] = tags
        for name, values in said.items():
            for part, value in zip(parts, values, strict=True):
                part[name] = value
        return parts


Line = tuple[int, Listed]


def read_rows(table: Table) -> list[Row]:
    names = _names(table)
    own = _own_columns(table)
    designs = {role: _lines(table, role) for role in ROLES}
    usual_h = intervals_h(table, "interval")
    places: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        places.setdefault(folded(name), []).append(index)
    rows = []
    for indexes in (each for name, each in places.items() if name):
        row: Row = {"name": names[indexes[0]]} | {key: _agreed(table, key, indexes, own[key]) for key in own}
        first_h = next(filter(None, (usual_h[index] for index in indexes)), None)
        row["_design"], row["_index"] = {}, indexes[0]
        for role, lines in designs.items():
            given = [
                (index, replace(each, interval_h=each.interval_h or usual_h[index]))
                for index in indexes
                if (each := lines[index]) != Listed(role)
            ]
            found = [replace(each, interval_h=each.interval_h or first_h) for each in _votes_of(table, given)]
            row["_design"][role] = found
            row[role] = [_shown(each) for each in found]
        row["_interval_h"] = first_h
        _check(table, row)
        rows.append(row)
    return rows


def _shown(listed: Listed) -> dict[str, Any]:
    chains = {"name": listed.tags_text, "vote": listed.vote, "device": listed.device}
    interval = f"{listed.interval_h:g} h" if listed.interval_h else ""
    model = (f"{LABELS[f'{listed.role}_{name}']}: {_said(name, value)}" for name, value in listed.model.items())
    return chains | {"interval": interval, "trip_point": listed.trip_point, "model": "; ".join(model)}


def _said(name: str, value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(" → ".join(map(percentage, chain)) for chain in value)
    if isinstance(value, float):
        return duration(value) if name.endswith("_h") else percentage(value)
    return {True: "yes", False: "no"}.get(value, value)


def _names(table: Table) -> list[str]:
    """A line with no name goes on with the SIF above it, if it only adds to the design."""
    names = [" ".join(name.split()) for name in table.texts("name")]
    tagged = [table.cells(heading) for role in ROLES for heading in table.headings(role)]
    for index, name in enumerate(names):
        if name and name.lower() not in DITTO:
            continue
        if index and any(text_of(cells[index]) for cells in tagged):
            names[index] = names[index - 1]
            if not name:
                table.warn(index, "name", f"The row has no name, and is read as a part of {quoted(names[index])}.")
        else:
            names[index] = ""
            table.missing(index, "name")
    return names


def _texts(table: Table, key: str) -> list[str]:
    texts = ["" if is_unstated(text) else text for text in table.texts(key)]
    for index, text in enumerate(texts):
        if text.lower() in DITTO and index:
            texts[index] = texts[index - 1]
        elif len(text) > _LONGEST.get(key, len(text)):
            table.error(index, key, f"This has {len(text):,} characters; the limit is {_LONGEST[key]}.")
    return texts


def _own_columns(table: Table) -> dict[str, Sequence[Any]]:
    _texts(table, "name")
    pfds, rrfs = amounts(table, "required_pfd"), amounts(table, "rrf")
    for index, (pfd, rrf) in enumerate(zip(pfds, rrfs, strict=True)):
        if pfd and pfd > 1:
            table.error(index, "required_pfd", "A PFD cannot be over 1.")
        if rrf and rrf < 1:
            table.error(index, "rrf", "An RRF cannot be under 1.")
        pfds[index] = min(filter(None, (pfd, rrf and 1 / rrf)), default=None)
    sils = levels(table, "target_sil")
    for index in (index for index, sil in enumerate(sils) if sil == 0):
        table.warn(index, "target_sil", "This is no SIL, so the row sets no target SIL.")
    days: list[date | None] = [day.date() if isinstance(day, datetime) else day for day in table.dates("commissioned")]
    return {
        **{key: _texts(table, key) for key in ("description", "node", "safe_state")},
        "state": coded(table, "state", _STATES, "installed, proposed or removed"),
        "target_sil": [sil or None for sil in sils],
        "required_pfd": pfds,
        "high_demand": coded(table, "mode", _MODES, "low demand, high demand or continuous"),
        **{key: amounts(table, key) for key in ("response_time_s", "process_safety_time_s")},
        "commissioned": days,
        "group_vote": votes(table, "group_vote"),
        "group_beta": shares(table, "group_beta"),
        "group_mission_h": intervals_h(table, "group_mission_h"),
        "group_mttr_h": repair_times_h(table, "group_mttr_h"),
    }


def _agreed(table: Table, key: str, indexes: list[int], values: Sequence[Any]) -> Any:
    given = [index for index in indexes if values[index] not in (None, "")]
    for index in (index for index in given if folded(repr(values[index])) != folded(repr(values[given[0]]))):
        message = f"Row {table.row_numbers[given[0]]} says something else of this SIF."
        table.error(index, "mode" if key == "high_demand" else key, message)
    return values[given[0]] if given else None


def _lines(table: Table, role: str) -> list[Listed]:
    columns = [table.texts(heading) for heading in table.headings(role)]
    stated, devices = votes(table, f"{role}_vote"), _texts(table, f"{role}_device")
    hours = intervals_h(table, f"{role}_interval")
    words = (
        [""] * len(table) if role == "logic_solver" else _texts(table, "trip_point" if role == "sensor" else "action")
    )
    model = models(table, role)
    for name in _WORDS:
        for own, said in zip(model, _texts(table, f"{role}_{name}"), strict=True):
            own |= {name: said} if said else {}
    lines, text = [], ""
    for index in range(len(table)):
        cell = "\n".join(filter(None, (column[index] for column in columns)))
        text = text if cell.lower() in DITTO else cell
        try:
            channels, vote = _channels(text, stated[index])
        except ValueError as why:
            table.error(index, role, f"{quoted(text)} {why}.")
            channels, vote = (), ""
        lines.append(Listed(role, channels, vote, devices[index], hours[index], words[index], model[index]))
    return lines


def _channels(text: str, stated: str) -> tuple[tuple[tuple[str, ...], ...], str]:
    if len(text) > _LONGEST_TAGS:
        raise ValueError(f"is longer than the limit of {_LONGEST_TAGS:,} characters")
    channels, written = parse_channels(text)
    found = [parse_vote(each) for each in written]
    if None in found:
        raise ValueError("has a vote that cannot be, or of more than six channels")
    if len(found) > 1:
        raise ValueError("has several votes. Give each a row of its own")
    if found and stated and found != [stated]:
        raise ValueError(f"has another vote than the {stated} of its column")
    if any(len(tag) > _LONGEST_TAG for chain in channels for tag in chain):
        raise ValueError(f"has a tag longer than the limit of {_LONGEST_TAG} characters")
    if any(len(chain) > MAX_PARTS for chain in channels):
        raise ValueError(f"has a chain longer than the limit of {MAX_PARTS} parts")
    return tuple(map(tuple, channels)), stated or "".join(filter(None, found))


def _votes_of(table: Table, lines: list[Line]) -> list[Listed]:
    """A line is a vote of its own, unless the one before it still lacks channels. One that repeats is read once."""
    found: list[Line] = []
    seen: dict[object, Listed] = {}
    for index, line in lines:
        key = tuple(tuple(map(normalise, chain)) for chain in line.channels if any(chain))
        last = found[-1][1] if found else None
        if last and (key in seen or not key):
            known = seen.get(key, last)
            differs = any(getattr(line, name) not in ("", None, getattr(known, name)) for name in _SAID)
            if differs or known.model | line.model != known.model:
                table.error(index, line.role, "An earlier row of this SIF says something else of these tags.")
        elif last and last.vote and len(last.channels) < VOTES[last.vote].channels and line.vote in ("", last.vote):
            found[-1] = found[-1][0], _joined(table, index, last, line)
        else:
            found.append((index, line))
        seen.setdefault(key, replace(line, vote=found[-1][1].vote))
    return [_with_parts(table, index, _with_vote(table, index, line)) for index, line in found]


def _with_parts(table: Table, index: int, line: Listed) -> Listed:
    count = VOTES[line.vote].channels if line.vote else len(line.channels) or 1
    try:
        fits = all(len(cells) in (1, count) for cells in line.by_part.values())
        fits &= all(len(line.parts(channel)) <= MAX_PARTS for channel in range(count))
    except ValueError:
        fits = False
    if not fits:
        message = f"The tags, device models and coverages must name the same parts of a chain, {MAX_PARTS} at most"
        table.error(index, line.role, f"{message}, for all channels or on a line for each. Write “{NO_TAG}” for none.")
    return line


def _joined(table: Table, index: int, first: Listed, more: Listed) -> Listed:
    values = {}
    for name in _SAID:
        values[name] = getattr(first, name) or getattr(more, name)
        if getattr(more, name) not in ("", None, values[name]):
            what = name.removesuffix("_h").replace("_", " ")
            message = f"This is a channel of the {first.vote} vote above it, and has another {what}."
            table.error(index, first.role, f"{message} Give one for the vote, and change the channel afterwards.")
    for name in (name for name, value in more.model.items() if first.model.get(name, value) != value):
        table.error(
            index, f"{first.role}_{name}", f"This is a channel of the {first.vote} vote above it, which differs."
        )
    return replace(first, channels=first.channels + more.channels, model=more.model | first.model, **values)


def _with_vote(table: Table, index: int, line: Listed) -> Listed:
    count, role = len(line.channels), line.role
    if count > MAX_CHANNELS:
        table.error(index, role, f"A vote has up to {MAX_CHANNELS} channels, and this has {count}.")
    elif not line.vote and count > 1:
        question = f"{quoted(line.tags_text)} has no vote. Where the sheet gives none, how many of the tags must work?"
        choices = [("all", "All of them, such as 2oo2"), ("one", "Any one of them, such as 1oo2")]
        answer = table.ask(f"{role}_unvoted", question, choices, index=index, ref=role)
        return replace(line, vote=f"{1 if answer == 'one' else count}oo{count}")
    elif line.vote and count not in (0, VOTES[line.vote].channels):
        needs = f"A {line.vote} vote has {counted(VOTES[line.vote].channels, 'channel')}, and the sheet names {count}."
        (table.warn if count == 1 else table.error)(index, role, needs + " The others get no tag." * (count == 1))
    return line


def _check(table: Table, row: Row) -> None:
    index, design, over = row["_index"], row["_design"], row["group_vote"]
    if sum(map(len, design.values())) > MAX_SUBSYSTEMS:
        table.error(index, "name", f"This SIF has more than the limit of {MAX_SUBSYSTEMS} subsystems.")
    if over == "1oo1" and len(design["sensor"]) <= 1:
        over = row["group_vote"] = None
    if over and VOTES[over].channels != len(design["sensor"]):
        rows = counted(len(design["sensor"]), "sensor vote")
        table.error(index, "group_vote", f"This SIF has {rows}, so {over} cannot be the vote over them.")
    row["_over"] = {name: row[f"group_{name}"] for name in ("vote", "beta", "mission_h", "mttr_h")}
    row["_over"] = {name: value for name, value in row["_over"].items() if value is not None}
    if row["_over"] and not over:
        table.error(index, "name", "The sheet describes this SIF's sensor groups, and gives no vote over them.")
    for role, own in design.items():
        if len(own) > 1 and not (over and role == "sensor"):
            table.warn(index, role, f"This SIF has {len(own)} such votes. They are put in series: each must work.")
