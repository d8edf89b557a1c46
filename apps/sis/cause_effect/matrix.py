"""A row for each vote over sensors, and a column for each final element. Nothing here reads the database."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from apps.core.nothing import says_nothing
from apps.core.wording import folded
from apps.sis.data import FunctionData, GroupData, Stage
from apps.sis.srs.settings import channels_alike, lead_of, setting_of
from apps.sis.wording import listed
from safetycalc.sif.inputs import VOTES

ALONE, TOGETHER, IN_SERIES = "X", "&", "S"
MARKS = {
    ALONE: "This cause trips it.",
    TOGETHER: "It trips only when enough of the SIF's groups do: see the vote.",
    IN_SERIES: "The SIF counts on several sensor subsystems in series. Its SRS says how they combine.",
}


@dataclass(frozen=True)
class Effect:
    """`via` are the other tags of its chains. With no tag, it is named after its SIF and subsystem."""

    key: str
    name: str
    action: str
    via: tuple[str, ...] = ()


@dataclass(frozen=True)
class Cause:
    """`trip_point` has a line for each where the channels differ. `effects` are keys."""

    function_id: str
    function: str
    proposed: bool
    name: str
    tags: tuple[str, ...]
    via: tuple[str, ...]
    trip_point: str
    vote: str
    group_vote: str
    outputs_vote: str
    mark: str
    effects: tuple[str, ...]

    @property
    def initiator(self) -> str:
        return ", ".join(self.tags) or self.name

    @property
    def voting(self) -> str:
        return f"{self.vote}, then {self.group_vote} of the groups" if self.group_vote else self.vote

    def mark_at(self, effect: Effect) -> str:
        return self.mark if effect.key in self.effects else ""


@dataclass(frozen=True)
class Matrix:
    """`gaps` are what the designs do not give yet, and `notes` what the marks cannot say."""

    causes: tuple[Cause, ...]
    effects: tuple[Effect, ...]
    gaps: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def legend(self) -> dict[str, str]:
        used = {cause.mark for cause in self.causes if cause.effects}
        return {mark: meaning for mark, meaning in MARKS.items() if mark in used}

    def sheets(self, most_effects: int) -> list["Matrix"]:
        """Cut into parts of about equal width, each with the causes that act on it. Those with no effect come last."""
        count = math.ceil(len(self.effects) / most_effects)
        if count <= 1:
            return [self]
        width = math.ceil(len(self.effects) / count)
        sheet_of = {effect.key: index // width for index, effect in enumerate(self.effects)}
        causes, last = defaultdict(list), max(sheet_of.values())
        for cause in self.causes:
            for index in {sheet_of[key] for key in cause.effects} or {last}:
                causes[index].append(cause)
        return [
            replace(self, causes=tuple(causes[index]), effects=self.effects[index * width : (index + 1) * width])
            for index in range(last + 1)
        ]

    def goes_on_elsewhere(self, cause: Cause) -> bool:
        """On one of several sheets: whether the cause has effects that this sheet does not show."""
        return not {effect.key for effect in self.effects}.issuperset(cause.effects)


def matrix_of(functions: Iterable[FunctionData]) -> Matrix:
    """Removed SIFs are left out. A final element that SIFs share has one column for each action asked of it."""
    causes: list[Cause] = []
    effects: dict[str, Effect] = {}
    lacking: dict[str, list[str]] = {"sensors": [], "final elements": []}
    notes = []
    for function in (each for each in functions if each.state != "removed"):
        own = list(_effects(function))
        for effect in own:
            known = effects.get(effect.key, effect)
            effects[effect.key] = replace(known, via=tuple(dict.fromkeys(known.via + effect.via)))
        rows = list(_causes(function, tuple(dict.fromkeys(effect.key for effect in own))))
        causes += rows
        for name, found in (("sensors", rows), ("final elements", own)):
            lacking[name] += [] if found else [function.name]
        if (logic := str(function.requirements.get("logic") or "").strip()) and not says_nothing(logic):
            notes.append(f"{function.name}: {logic}")
    gaps = [f"No {name} are designed yet for {listed(names, 20)}." for name, names in lacking.items() if names]
    return Matrix(tuple(causes), tuple(effects.values()), (*gaps, *_at_odds(effects.values())), tuple(notes))


def _other_tags(function: FunctionData, group: GroupData) -> tuple[str, ...]:
    leads = {lead_of(function, group, channel).tag for channel in group.channels}
    return tuple(tag for tag in dict.fromkeys(group.tags) if tag not in leads)


def _effects(function: FunctionData) -> Iterator[Effect]:
    groups = [each for each in function.groups if each.role == "final_element"]
    for group in groups:
        for channel in group.channels:
            lead, action = lead_of(function, group, channel), setting_of(function, group, channel).action
            name = lead.tag or f"{function.name}{f': {group.name}' * (len(groups) > 1)} (no tag)"
            via = tuple(tag for tag in channel.tags if tag != lead.tag)
            yield Effect(f"{lead.item_id or group.id} {folded(action)}".strip(), name, action, via)


def _causes(function: FunctionData, effects: tuple[str, ...]) -> Iterator[Cause]:
    sensors, outputs = ([each for each in function.stages if each.role == role] for role in ("sensor", "final_element"))
    for stage in sensors:
        together = stage.over and VOTES[stage.vote].needed > 1
        for group in stage.groups:
            alike = channels_alike(function, group)
            trips = dict.fromkeys(setting.trip_text for _, setting in alike)
            each_trip = (f"{', '.join(tags) or 'No tag'}: {setting.trip_text or 'blank'}" for tags, setting in alike)
            yield Cause(
                function_id=function.id,
                function=function.name,
                proposed=function.state == "proposed",
                name=group.name,
                tags=tuple(dict.fromkeys(tag for tags, _ in alike for tag in tags)),
                via=_other_tags(function, group),
                trip_point="\n".join(each_trip if len(trips) > 1 else trips),
                vote=group.vote,
                group_vote=stage.vote if stage.over else "",
                outputs_vote=" and ".join(map(_vote_text, outputs)),
                mark=IN_SERIES if len(sensors) > 1 else TOGETHER if together else ALONE,
                effects=effects,
            )


def _vote_text(stage: Stage) -> str:
    return f"{stage.vote} of ({', '.join(group.vote for group in stage.groups)})" if stage.over else stage.vote


def _at_odds(effects: Iterable[Effect]) -> Iterator[str]:
    actions = defaultdict(list)
    for effect in (each for each in effects if each.action):
        actions[effect.name].append(f"“{effect.action}”")
    for name, asked in actions.items():
        if len(asked) > 1:
            yield f"{name} is given different actions: {listed(asked)}. Check that they cannot conflict."
