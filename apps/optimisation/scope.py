"""Which of a function's subsystems a run designs, and which it leaves as they are."""

from collections.abc import Mapping
from dataclasses import dataclass

from apps.sis.data import ROLES, FunctionData, GroupData, Stage
from safetycalc.optimise.hardware import ROLES as CHOSEN_ROLES
from safetycalc.optimise.problem import MAX_IN_SERIES

ANY, OWN, KEEP = "any", "own", "keep"
CHOICES = {ANY: "Choose freely", OWN: "Keep its devices", KEEP: "Leave it as it is"}
LOGIC = "logic_solver"


@dataclass(frozen=True)
class Opening:
    """A subsystem that the run fills. It has no `id` while the function lacks one of that role."""

    role: str
    id: str | None = None
    name: str = ""
    chained: bool = False


@dataclass(frozen=True)
class Left:
    id: str
    name: str
    why: str

    def __str__(self) -> str:
        return f"{self.name} ({self.why})"


@dataclass(frozen=True)
class Scope:
    """`chosen` is in the order of a plan's subsystems. `solver` is None if the function keeps its own."""

    chosen: tuple[Opening, ...] = tuple(Opening(role) for role in CHOSEN_ROLES)
    solver: Opening | None = Opening(LOGIC)
    left: tuple[Left, ...] = ()

    @property
    def openings(self) -> tuple[Opening, ...]:
        return (*self.chosen, *filter(None, [self.solver]))

    @property
    def left_text(self) -> str:
        return f"Left as it is: {'; '.join(map(str, self.left))}." if self.left else ""


def is_chained(group: GroupData) -> bool:
    return any(len(channel.parts) > 1 for channel in group.channels)


def choice_for(function: FunctionData, stage: Stage, made: Mapping[str, str]) -> str:
    """Subsystems in series do different jobs, so by default one does not get the devices that suit another."""
    in_series = sum(each.role == stage.role for each in function.stages) > 1
    has_devices = any(group.device_names for group in stage.groups)
    return made.get(stage.id) or (OWN if in_series and has_devices else ANY)


def why_always_left(stage: Stage) -> str:
    if stage.over:
        return "a vote over groups"
    return "a logic solver of several parts" if stage.role == LOGIC and is_chained(stage.groups[0]) else ""


def scope_of(function: FunctionData, solver_id: str, to_leave: Mapping[str, str]) -> Scope:
    """`to_leave` gives, by a subsystem's id, any further reason to leave it."""
    chosen: list[Opening] = []
    left, solver = [], None
    for role in ROLES:
        stages = [stage for stage in function.stages if stage.role == role]
        reasons = {stage.id: why_always_left(stage) or to_leave.get(stage.id, "") for stage in stages}
        free = [stage for stage in stages if not reasons[stage.id]]
        if role == LOGIC and len(stages) > 1:
            shared = [stage for stage in free if _has_device(stage, solver_id)]
            free, otherwise = shared[:1], "not the shared logic solver"
        else:
            free, otherwise = free[:MAX_IN_SERIES], f"a run designs {MAX_IN_SERIES} of one role at most"
        openings = [Opening(role, each.id, each.name * (len(stages) > 1), is_chained(each.groups[0])) for each in free]
        openings += [Opening(role)] * (not stages)
        left += [Left(each.id, each.name, reasons[each.id] or otherwise) for each in stages if each not in free]
        if role == LOGIC:
            solver = next(iter(openings), None)
        else:
            chosen += openings
    return Scope(tuple(chosen), solver, tuple(left))


def _has_device(stage: Stage, device_id: str) -> bool:
    return any(part.device and part.device.id == device_id for part in stage.groups[0].parts)


def groups_in(function: FunctionData, scope: Scope) -> list[GroupData | None] | None:
    """What stands in each opening now. None if the function has changed so that a plan would drop some of it."""
    left, found = {each.id for each in scope.left}, dict[Opening, GroupData | None]()
    for role in ROLES:
        openings = [each for each in scope.openings if each.role == role]
        stages = {stage.id: stage for stage in function.stages if stage.role == role and stage.id not in left}
        if len(openings) == 1 and len(stages) <= 1:
            pairs = [(openings[0], next(iter(stages.values()), None))]
        elif stages.keys() == {each.id for each in openings}:
            pairs = [(each, stages[str(each.id)]) for each in openings]
        else:
            return None
        for opening, stage in pairs:
            if stage and (stage.over or (is_chained(stage.groups[0]) and not opening.chained)):
                return None
            found[opening] = stage.groups[0] if stage else None
    return [found[opening] for opening in scope.openings]
