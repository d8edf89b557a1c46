"""What a bow-tie says, apart from where it stands."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from django.utils.text import capfirst

from apps.core.numbers import format_number
from apps.core.wording import folded
from apps.lopa.live import Live, Risk, risks_of, worst
from apps.lopa.wording import per_year, times_tmel
from safetycalc.lopa.closure import designed_pfd
from safetycalc.lopa.data import LopaData, Modifier, Scenario
from safetycalc.lopa.hazards import Credit, Path, hazards_of
from safetycalc.lopa.kinds import MODIFIERS_BEFORE


@dataclass(frozen=True)
class Gate:
    """A barrier. Its `state` is empty where no record was read."""

    barrier: str
    name: str
    kind: str
    figure: str
    state: str = ""
    reason: str = ""
    url: str = ""
    doubted: bool = False
    records: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Arm:
    """An initiating event or a harm, with the barriers between it and the event in the order in which they act."""

    text: str
    details: tuple[str, ...]
    gates: tuple[Gate, ...]


@dataclass(frozen=True)
class BowTie:
    """`over` is None if the verdict is not known, or rests on barriers that nobody watches."""

    event: str
    threats: tuple[Arm, ...]
    harms: tuple[Arm, ...]
    verdict: str
    over: bool | None
    footnote: str = ""

    @property
    def weak_gates(self) -> list[Gate]:
        """The barriers that are out, and then those that are degraded."""
        gates = {gate.barrier: gate for arm in (*self.threats, *self.harms) for gate in arm.gates}
        return [gate for state in ("out", "degraded") for gate in gates.values() if gate.state == state]

    def first(self, most: int) -> Self:
        """With at most so many arms on each side."""
        if max(len(self.threats), len(self.harms)) <= most:
            return self
        footnote = (
            f"Of {len(self.threats):,} initiating events and {len(self.harms):,} harms, {most} at most are drawn."
        )
        return replace(self, threats=self.threats[:most], harms=self.harms[:most], footnote=footnote)

    def in_words(self) -> str:
        def said(arm: Arm) -> str:
            gates = ", ".join(f"{each.name} ({each.state})" if each.state else each.name for each in arm.gates)
            return f"{arm.text}, against which stand: {gates or 'no barriers'}."

        return " ".join([*map(said, self.threats), f"The event: {self.event}. {self.verdict}.", *map(said, self.harms)])


def bow_tie_of(
    data: LopaData, group: Sequence[Scenario], live: Live | None, doubted: Collection[str] = (), judged: bool = True
) -> BowTie:
    """For one scenario, or all that end in one event. `doubted` holds the ids of credits that have an open finding.

    A revision that did not record its residual risk is not `judged`.
    """
    gates = _Gates(live, doubted)
    threats: dict[object, Arm] = {}
    paths: dict[str, dict[str, list[Path]]] = {each.id: {} for each in group}
    for hazard in hazards_of(data, group, "proposed"):
        for path in hazard.paths:
            paths[path.scenario.id].setdefault(hazard.receptor, []).append(path)
    for scenario in group:
        # The barriers before the event are the same for every receptor.
        for path in next(iter(paths[scenario.id].values()), ()):
            arm = _threat(path, gates)
            # One initiating event may lead to several scenarios. Two in one scenario are two.
            twin = sum(each.text == path.cause.text for each in scenario.causes) > 1 and path.cause.id
            threats.setdefault((folded(arm.text), arm.details, arm.gates, twin), arm)
    harms = [_harm(each, name, paths[each.id].get(name, []), gates) for each in group for name in _receptors(each)]
    event = group[0].event or group[0].title
    verdict = _verdict(worst(risks_of(data, group, live))) if judged else ("", None)
    return BowTie(event, tuple(threats.values()), tuple(harms), *verdict)


class _Gates:
    def __init__(self, live: Live | None, doubted: Collection[str]) -> None:
        self.barriers, self.doubted = live.barriers if live else {}, doubted
        self.frequencies = live.frequencies if live else {}

    def of(self, credit: Credit) -> Gate:
        pfd = designed_pfd(credit)
        figure = "PFD unknown" if pfd is None else f"PFD {format_number(pfd, 2)}"
        doubted = credit.layer is not None and credit.layer.id in self.doubted
        gate = Gate(credit.barrier, _name(credit), credit.kind.upper(), figure, doubted=doubted)
        seen = self.barriers.get(credit.barrier)
        # An approved barrier may have been built since.
        if credit.state == "proposed" and (seen is None or (seen.state == "out" and seen.pfd_of(credit, True) == 1)):
            return replace(gate, state="proposed", reason="It earns no credit yet.", url=seen.url if seen else "")
        if seen is None:
            return gate
        now = seen.pfd_of(credit)
        if pfd is not None and now is not None and format_number(now, 2) != format_number(pfd, 2):
            gate = replace(gate, figure=f"{format_number(pfd, 2)}, now {format_number(now, 2)}")
        return replace(gate, state=seen.state, reason=seen.reason, url=seen.url, records=seen.records)


def _name(credit: Credit) -> str:
    layer = credit.layer
    if credit.function or layer is None or layer.named or not layer.tags:
        return credit.name
    return f"{layer.name} ({', '.join(tag.name for tag in layer.tags)})"


def _threat(path: Path, gates: _Gates) -> Arm:
    conditions = _factors(each for each in path.modifiers if _is_condition(each))
    before = tuple(gates.of(each) for each in path.credits if not each.after_event)
    often = per_year(path.cause.frequency_per_year)
    if (today := gates.frequencies.get(path.cause.id)) is not None and per_year(today) != often:
        often += f", now {format_number(today, 2)}"
    return Arm(path.cause.text or "Initiating event", (often, *conditions), before)


def _is_condition(modifier: Modifier) -> bool:
    return modifier.kind in MODIFIERS_BEFORE and not modifier.receptor


def _factors(modifiers: Iterable[Modifier]) -> list[str]:
    return [f"× {format_number(each.value)} {each.name}" for each in modifiers]


def _receptors(scenario: Scenario) -> list[str]:
    return [each.name for each in scenario.receptors] or ["people"]


def _harm(scenario: Scenario, receptor: str, paths: list[Path], gates: _Gates) -> Arm:
    """What only some of the initiating events take credit for is marked so."""
    after: dict[Gate, int] = {}
    factors: dict[str, int] = {}
    for path in paths:
        for gate in dict.fromkeys(gates.of(each) for each in path.credits if each.after_event):
            after[gate] = after.get(gate, 0) + 1
        for factor in dict.fromkeys(_factors(each for each in path.modifiers if not _is_condition(each))):
            factors[factor] = factors.get(factor, 0) + 1

    def share(count: int) -> str:
        return "" if count == len(paths) else f" (for {count} of {len(paths)})"

    given = next((each for each in scenario.receptors if each.name == receptor), None)
    harm = f"Harm to {receptor if receptor == 'people' else f'the {receptor}'}"
    severity = given.severity if given else ""
    details = [
        ": ".join(filter(None, (capfirst(receptor), severity))) if scenario.event else severity,
        f"TMEL {per_year(given.tolerable_per_year)}" if given and given.tolerable_per_year else "no TMEL",
        *(factor + share(count) for factor, count in factors.items()),
    ]
    marked = tuple(replace(gate, name=gate.name + share(count)) for gate, count in after.items())
    return Arm(scenario.title if scenario.event else harm, tuple(filter(None, details)), marked)


def _verdict(risk: Risk) -> tuple[str, bool | None]:
    if risk.designed is None:
        return "Risk unknown", None
    if risk.now is None:
        return f"As designed {times_tmel(risk.designed)}", risk.tone("designed") == "danger" or None
    return f"Now {times_tmel(risk.now)}", {"danger": True, "ok": False}.get(risk.tone("now"))
