"""Where a check can neither hold nor fail, and what it lacks."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from safetycalc.demand import demand_mode
from safetycalc.lopa.checks.doubt import Credits, credits_of, under
from safetycalc.lopa.checks.frequencies import LEAST_CONTROL_FAILURES_PER_YEAR
from safetycalc.lopa.checks.independence import Thing, linked_tags
from safetycalc.lopa.checks.layers import OPERATOR_KINDS, control_layers
from safetycalc.lopa.closure import sized_pfd
from safetycalc.lopa.data import Cause, Function, Layer, LopaData, Scenario
from safetycalc.lopa.functions import demand_sources, guarded
from safetycalc.lopa.hazards import events_of
from safetycalc.lopa.kinds import NOT_LAYERS, guess_layer_kind
from safetycalc.lopa.naming import may_be_one
from safetycalc.lopa.scenario import assess

# These sense and act through instruments, which they may share with anything else that does.
_INSTRUMENTED = ("bpcs", "alarm", "sif")
# Any IPL gives this much, so such a claim cannot be too good for its kind.
_LEAST_CREDIT = 0.1
# No proof-test interval is longer than a plant's life.
_LONGEST_INTERVAL_YEARS = 25


@dataclass(frozen=True, slots=True)
class Unchecked:
    """`code` is that of the check, or `incomplete` for all that need a missing number. `subjects` lack something."""

    code: str
    message: str
    subjects: tuple[str, ...] = ()


def unchecked(
    data: LopaData, scenarios: Sequence[Scenario] | None = None, complete: Collection[str] = ()
) -> dict[str, list[Unchecked]]:
    """What could not be checked in each of these scenarios (by default all), by the scenario's id.

    `complete` saves assessing those scenarios again.
    """
    sized = guarded(data)
    incomplete = {each.id for each in data.scenarios if each.id not in complete and assess(each).missing}
    demands: dict[str, list[Unchecked]] = {}
    found = {}
    for scenario in data.scenarios if scenarios is None else scenarios:
        function, credits = data.functions.get(scenario.function or ""), credits_of(scenario)
        gaps = [*_independence(credits, function), *_layers(credits, data), *_causes(credits), *_tolerables(scenario)]
        if scenario.id in incomplete:
            gaps.append(Unchecked("incomplete", "The scenario lacks a number, so no check that needs it could run."))
        elif function:
            if function.id not in demands:
                demands[function.id] = list(_demands(function, sized[function.id], incomplete))
            gaps += demands[function.id]
        found[scenario.id] = list(dict.fromkeys(gaps))
    for group in events_of(data, scenarios):
        for key, gap in _sum(data, group, incomplete):
            if key in found:
                found[key].append(gap)
    return found


def _has_tags(thing: Thing) -> bool:
    return bool(thing.named or linked_tags(thing))


def _independence(credits: Credits, function: Function | None) -> Iterator[Unchecked]:
    blind: dict[str, str] = {}
    for cause, layers in credits:
        instrumented: list[Thing] = [each for each in layers if _kind(each) in _INSTRUMENTED or each.function]
        if function:
            instrumented.append(function)
        if cause.kind in ("control", "other") or _has_tags(cause):
            instrumented.append(cause)
        if not all(map(_has_tags, (cause, *layers, *instrumented))):
            for group in (instrumented, *_of_one_kind(cause, layers)):
                blind |= {thing.id: _name(thing) for thing in group if len(group) > 1 and not _has_tags(thing)}
        yield from _contradiction(cause)
        for layer in layers:
            yield from _contradiction(layer)
        yield from _look_alikes([cause, *layers, *filter(None, [function])])
        yield from _logic_solvers([each for each in instrumented if _is_sif(each)])
    if blind:
        names = _listed(list(blind.values()))
        message = f"Independence cannot be judged, as no tag is given for {names}."
        yield Unchecked("not-independent", message, tuple(blind))


def _kind(layer: Layer) -> str:
    """A control loop is one, in whichever column it was typed."""
    return guess_layer_kind(layer.name) if layer.kind == "other" else layer.kind


def _look_alikes(things: list[Thing]) -> Iterator[Unchecked]:
    tags = [(thing, tag) for thing in things for tag in (*thing.named, *linked_tags(thing))]
    if all(tag.id for _, tag in tags):
        return
    for (first, one), (second, other) in combinations(tags, 2):
        if first is not second and may_be_one(one, other):
            message = f"{one.name} and {other.name} may be one tag or loop. Spell them alike, or register both."
            yield Unchecked("not-independent", message, (first.id, second.id))


def _of_one_kind(cause: Cause, layers: list[Layer]) -> list[list[Thing]]:
    """A check valve may be the very one that fails, and two relief valves may be one."""
    alike: dict[str, list[Thing]] = {guess_layer_kind(cause.text): [cause]}
    for layer in layers:
        alike.setdefault(_kind(layer), []).append(layer)
    return [things for kind, things in alike.items() if kind not in ("other", *NOT_LAYERS)]


def _is_sif(thing: Thing) -> bool:
    return isinstance(thing, Function) or (isinstance(thing, Layer) and (thing.kind == "sif" or bool(thing.function)))


def _logic_solvers(sifs: list[Thing]) -> Iterator[Unchecked]:
    if len(sifs) > 1 and (lacking := [each for each in sifs if not each.logic_solver]):
        names = _listed([_name(each) for each in lacking])
        message = f"Two SIFs may share a logic solver, and none is given for {names}."
        yield Unchecked("not-independent", message, tuple(each.id for each in lacking))


def _contradiction(thing: Cause | Layer) -> Iterator[Unchecked]:
    """Words that were retyped while the link stayed. Both count, but records follow the link alone."""
    linked = linked_tags(thing)
    if not (thing.named and linked):
        return
    if not any(one.key == other.key or "" != one.loop == other.loop for one in thing.named for other in linked):
        said, held = (_listed([tag.name for tag in tags]) for tags in (thing.named, linked))
        message = f"The words of {_name(thing)} name {said}, but it is linked to {held}. It is unclear which is meant."
        yield Unchecked("not-independent", message, (thing.id,))


def _layers(credits: Credits, data: LopaData) -> Iterator[Unchecked]:
    for layer in (layer for _, layers in credits for layer in layers):
        name, subjects = f"“{layer.name}”", (layer.id,)
        function = data.functions.get(layer.function or "")
        if layer.kind in OPERATOR_KINDS and layer.response_minutes is None:
            yield Unchecked("operator-credit", f"{name} does not say how many minutes the operator has.", subjects)
        if layer.may_be:
            names = _listed([data.functions[key].name for key in layer.may_be])
            taken = f"it is linked to {function.name}" if function else "it is linked to none"
            yield Unchecked("sif-credit", f"The name {name} points to {names}, but {taken}.", subjects)
        elif function and function.reached_pfd is None:
            message = f"{function.name} has no complete design, so the PFD that it reaches is unknown."
            yield Unchecked("sif-credit", message, subjects)
        elif not function and layer.kind == "sif":
            message = f"{name} is none of the plant's SIFs, so the PFD that it reaches is unknown."
            yield Unchecked("sif-credit", message, subjects)
        elif not (function or layer.kind in data.best_pfd or layer.kind in NOT_LAYERS) and under(
            layer.pfd, _LEAST_CREDIT
        ):
            message = f"{name} claims a PFD of {layer.pfd:g}, and the library has no figure for its kind."
            yield Unchecked("over-credit", message, subjects)


def _causes(credits: Credits) -> Iterator[Unchecked]:
    for cause, layers in credits:
        if cause.kind_unknown:
            message = f"No kind is chosen for {_name(cause)}, so it may be a BPCS failure."
            if under(cause.frequency_per_year, LEAST_CONTROL_FAILURES_PER_YEAR):
                yield Unchecked("bpcs-frequency", message, (cause.id,))
            if len(control_layers(layers)) == 2:
                yield Unchecked("bpcs-credit", message, (cause.id,))
        if cause.tag and cause.failures_without_rate:
            message = f"{cause.tag.name} has failures on record, but no day on which its records begin."
            yield Unchecked("record-disagrees", message, (cause.id,))


def _tolerables(scenario: Scenario) -> Iterator[Unchecked]:
    for receptor in scenario.receptors:
        if receptor.typed and receptor.criteria_per_year is None:
            lack = f"the criteria give none for severity {receptor.severity}" if receptor.severity else ""
            message = f"The TMEL for {receptor.name} is typed, and {lack or 'has no severity to be compared with'}."
            yield Unchecked("tolerable-relaxed", message, (receptor.name,))


def _demands(function: Function, scenarios: list[Scenario], incomplete: set[str]) -> Iterator[Unchecked]:
    if lacking := next((each for each in scenarios if each.id in incomplete), None):
        message = f"The demands on {function.name} are unknown while “{lacking.title}” is incomplete."
        yield Unchecked("high-demand", message, (function.id,))
    elif function.test_interval_years is None:
        demands = sum(rate for _, rate in demand_sources(scenarios))
        if demand_mode(demands, None) != demand_mode(demands, _LONGEST_INTERVAL_YEARS):
            message = (
                f"{function.name} has no proof-test interval. "
                f"With one over {2 / demands:.3g} years it would be in high demand."
            )
            yield Unchecked("high-demand", message, (function.id,))


def _sum(data: LopaData, group: list[Scenario], incomplete: set[str]) -> Iterator[tuple[str, Unchecked]]:
    for scenario in group:
        function = data.functions.get(scenario.function or "")
        if scenario.id in incomplete:
            lack = f"“{scenario.title}” is incomplete"
        elif function and sized_pfd(function) is None:
            lack = f"{function.name} has no figure"
        else:
            continue
        gap = Unchecked("summed-risk", f"The sum for “{scenario.event}” is unknown while {lack}.", (scenario.id,))
        yield from ((each.id, gap) for each in group if each.id not in incomplete)
        return


def _name(thing: Thing) -> str:
    if isinstance(thing, Cause):
        return f"the initiating event “{thing.text}”" if thing.text else "an unnamed initiating event"
    return f"the IPL “{thing.name}”" if isinstance(thing, Layer) else thing.name


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
