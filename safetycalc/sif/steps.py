"""The working behind a subsystem's PFD, PFH and spurious trips."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from safetycalc.base import Step, Term
from safetycalc.sif.chains import detected_in_pfh, work_out
from safetycalc.sif.inputs import AnySubsystem, Chain, ChannelVote, GroupVote, Subsystem, parts_of
from safetycalc.sif.kernel import common_cause_factor

RATE_NAMES = {"lambda_du": "λDU", "lambda_dd": "λDD", "lambda_su": "λSU", "lambda_sd": "λSD"}

_FIGURES = (("PFD", ""), ("PFH", "per hour"), ("spurious trips", "per year"))
_TRIPPING = "λSU + λSD + λDD, as a detected fault trips"
_EXPOSURE = "x = Σ λDU·hidden(t) over a channel's parts"

# The formula and the terms of each of the three figures.
_Working = Sequence[tuple[str, tuple[Term, ...]]]


def subsystem_steps(name: str, subsystem: AnySubsystem, figures: Sequence[float]) -> list[Step]:
    """`figures` are its PFD, PFH and trips a year. The steps of any groups come first."""
    if isinstance(subsystem, ChannelVote):
        return _steps(
            f"{name} ({subsystem.vote})", figures, _with_detected(subsystem, _of_channels(subsystem, subsystem.span_h))
        )
    groups = [[float(value) for value in each[:3]] for each in work_out(subsystem).groups]
    steps = []
    for number, (group, own) in enumerate(zip(subsystem.groups, groups, strict=True), 1):
        steps += _steps(f"{name}, {group.label(number)} ({group.vote})", own, _of_channels(group, subsystem.mission_h))
    return steps + _steps(
        f"{name} ({subsystem.vote})", figures, _with_detected(subsystem, _of_groups(subsystem, groups))
    )


def _with_detected(subsystem: AnySubsystem, working: _Working) -> _Working:
    if not (detected := detected_in_pfh(subsystem)):
        return working
    pfd, (formula, terms), trips = working
    term = Term("Detected faults", detected, "per hour", "Σ λDD where no fault is tolerated, and one does not trip")
    return pfd, (f"detected faults + {formula}", (*terms, term)), trips


def _steps(subject: str, figures: Sequence[float], working: _Working) -> list[Step]:
    return [
        Step(f"{subject}: {label}", formula, value, unit, terms)
        for (label, unit), value, (formula, terms) in zip(_FIGURES, figures, working, strict=True)
    ]


def _of_channels(subsystem: ChannelVote, span_h: float) -> _Working:
    vote, plain = subsystem.voting, isinstance(subsystem, Subsystem)
    dangerous = (*_rate_terms(subsystem, "lambda_du", "lambda_dd"), *_model_terms(subsystem, span_h))
    safe = (*_rate_terms(subsystem, "lambda_su", "lambda_sd"), Term("MTTR", subsystem.mttr_h, "h"))
    if subsystem.on_detected_fault == "trips":
        safe = (*safe, *_rate_terms(subsystem, "lambda_dd"), Term("λS", None, source=_TRIPPING))
    exposure = "λDU·hidden(t)" if plain else "x"
    if vote.fault_tolerance:
        pfd = (
            f"average of q_c + (1 − q_c)·P(more than {vote.fault_tolerance} of {vote.channels} channels down); "
            f"a channel's q = 1 − exp(−(1 − β)·{exposure} − (1 − βD)·λDD·MTTR), and "
        )
        pfd += "q_c has C·β·G(λ) instead" if plain else "q_c = 1 − exp(−C·(β·G(x) + βD·G(λDD)·MTTR))"
        pfh = f"C·β·G(λDU) + Σ (1 − β)·λDU·average P(exactly {vote.fault_tolerance} of the others down)"
    else:
        pfd, pfh = f"average of 1 − exp(−Σ {exposure} − Σ λDD·MTTR)", "Σ λDU"
    if vote.needed > 1:
        trips = f"8760·(C·β·G(λS) + Σ (1 − β)·λS·P(exactly {vote.needed - 1} of the others tripped))"
        safe = (*safe, Term("β", subsystem.beta))
    else:
        trips = "8760·Σ λS·P(no other channel has tripped)"
    return (pfd if plain else f"{pfd}; {_EXPOSURE}", dangerous), (pfh, dangerous), (trips, safe)


def _of_groups(subsystem: GroupVote, groups: Sequence[Sequence[float]]) -> _Working:
    vote, spare = subsystem.voting, subsystem.voting.fault_tolerance
    named = [(group.label(index + 1), groups[index]) for index, group in enumerate(subsystem.groups)]
    pfds, pfhs, trips = (
        tuple(Term(f"{name[0].upper()}{name[1:]}: {label}", own[index], unit) for name, own in named)
        for index, (label, unit) in enumerate(_FIGURES)
    )
    beta, mission = (
        Term("β", subsystem.beta, source="between the groups"),
        Term("Mission time", subsystem.mission_h, "h"),
    )
    mean, mttr = "GG is the geometric mean of the groups' G", Term("MTTR", subsystem.mttr_h, "h")
    working: list[tuple[str, tuple[Term, ...]]]
    if spare:
        pfd = f"average of q_c + (1 − q_c)·P(more than {spare} of {vote.channels} groups down), each with its PFD(t)"
        pfh = f"β·GG(λDU) + Σ PFH of a group·average P(exactly {spare} of the others down); {mean}"
        working = [
            (f"{pfd}; q_c = 1 − exp(−β·GG(x)), and {mean}", (*pfds, beta, mission)),
            ("Σ PFH of each group", pfhs) if subsystem.is_defeated else (pfh, (*pfhs, *pfds, beta, mission)),
        ]
    else:
        working = [("average of 1 − Π(1 − PFD(t) of each group)", (*pfds, mission)), ("Σ PFH of each group", pfhs)]
    tripped = "a group stands tripped with probability 1 − exp(−trips·MTTR / 8760)"
    if vote.needed == 1:
        return [*working, (f"Σ trips of a group·P(no other group has tripped); {tripped}", (*trips, mttr))]
    formula = f"8760·β·GG(λS) + Σ trips of a group·P(exactly {vote.needed - 1} of the others tripped); {tripped}"
    return [*working, (formula, (*trips, beta, mttr))]


def _rate_terms(subsystem: ChannelVote, *fields: str) -> Iterator[Term]:
    first, *others = subsystem.channels
    channels = subsystem.channels if any(vars(other) != vars(first) for other in others) else (first,)
    for number, channel in enumerate(channels, 1):
        which = f" of channel {number}" if len(channels) > 1 else ""
        for field in fields:
            name, source = RATE_NAMES[field] + which, ""
            if isinstance(channel, Chain):
                source = "its parts: " + " + ".join([f"{getattr(part, field):g}" for part in channel.parts])
            yield Term(name, getattr(channel, field), "per hour", source)


def _model_terms(subsystem: ChannelVote, span_h: float) -> Iterator[Term]:
    if subsystem.channels_down:
        yield Term("Channels down", ", ".join(str(index + 1) for index in sorted(set(subsystem.channels_down))))
    coverages = _coverages(subsystem)
    for which, (proof, partial) in coverages.items():
        yield Term(f"hidden(t){which}", None, source=_hidden_time(proof, partial))
    yield Term("Proof-test interval", subsystem.test_interval_h, "h")
    yield Term("MTTR", subsystem.mttr_h, "h")
    yield Term("MRT", subsystem.repair_after_test_h, "h")
    imperfect = [Term(f"Proof-test coverage{which}", proof) for which, (proof, _) in coverages.items() if proof < 1]
    if imperfect or not subsystem.has_own_mission:
        yield from (*imperfect, Term("Mission time", span_h, "h"))
    if stroked := [Term(f"Partial-test coverage{which}", share) for which, (_, share) in coverages.items() if share]:
        yield from (*stroked, Term("Partial-test interval", subsystem.partial_test_interval_h, "h"))
    if subsystem.voting.fault_tolerance:
        yield Term("β", subsystem.beta)
        if subsystem.beta_d is not None:
            yield Term("βD", subsystem.beta_d)
        yield Term("C", common_cause_factor(subsystem.common_cause, subsystem.voting), source=subsystem.common_cause)


def _coverages(subsystem: ChannelVote) -> dict[str, tuple[float, float]]:
    """By the words that name a part, or under no name where all parts are tested alike."""
    if isinstance(subsystem, Subsystem):
        return {"": subsystem.extreme_coverages}
    found = {
        f" of part {place}" + f" of channel {number}" * (len(subsystem.channels) > 1): subsystem.coverages_of(part)
        for number, channel in enumerate(subsystem.channels, 1)
        for place, part in enumerate(parts_of(channel), 1)
    }
    return found if len(set(found.values())) > 1 else {"": next(iter(found.values()))}


@lru_cache(maxsize=256)
def _hidden_time(proof: float, partial: float) -> str:
    shares = {"(t mod T_partial)": partial, "(t mod T)": proof - partial, "t": 1 - proof}
    return " + ".join([*(f"{share:.4g}·{time}".removeprefix("1·") for time, share in shares.items() if share), "MRT"])
