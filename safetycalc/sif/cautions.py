"""What a reader should know about a subsystem's inputs, and where the method is too kind to it."""

from collections.abc import Iterator

from safetycalc.base import Caution
from safetycalc.sif.chains import work_out
from safetycalc.sif.figures import pfd_with_worst_common_cause
from safetycalc.sif.inputs import AnySubsystem, ChannelVote, GroupVote, parts_of
from safetycalc.sif.kernel import Rates, geometric_mean
from safetycalc.sif.plausibility import doubt_about_rate
from safetycalc.sif.steps import RATE_NAMES

UNLIKE = "unlike-channels"
# Tenfold, less a hair, so that 1e-6 and 1e-5 count whichever way they round.
_UNLIKE_RATIO = 10 - 1e-9
_UNDERSTATED_RATIO = 1.1


def cautions(name: str, subsystem: AnySubsystem) -> Iterator[Caution]:
    if subsystem.is_defeated:
        yield Caution("defeated", f"{name}: too many channels are down for it to act. Its PFD is 1, and PFH is void.")
    if isinstance(subsystem, GroupVote):
        yield from _of_groups(name, subsystem)
    else:
        yield from _of_channels(name, subsystem, subsystem.span_h)
    if has_unlike_voters(subsystem) and not subsystem.is_defeated:
        yield Caution(UNLIKE, f"{name}: λDU differs tenfold or more within a vote, {_cost_of_unlike(subsystem)}")


def has_unlike_voters(subsystem: AnySubsystem) -> bool:
    """Whether the channels or the groups of a redundant vote differ tenfold in λDU."""
    if isinstance(subsystem, ChannelVote):
        rates = [channel.lambda_du for channel in subsystem.channels]
    elif any(map(has_unlike_voters, subsystem.groups)):
        return True
    else:
        rates = [float(geometric_mean(Rates.of(group.channels).du)) for group in subsystem.groups]
    return max(rates) > _UNLIKE_RATIO * min(rates) and subsystem.voting.fault_tolerance > 0


def _cost_of_unlike(subsystem: AnySubsystem) -> str:
    if all(each.voting.needed == 1 for each in (subsystem, *subsystem.channel_votes)):
        return "so common cause, which rests on the geometric mean of the rates, is uncertain. Check β."
    return (
        "so the geometric mean of the rates may hide common cause. With the largest mean of any that are enough "
        f"to defeat the vote, the PFD is {pfd_with_worst_common_cause(subsystem):.3g}."
    )


def _of_groups(name: str, subsystem: GroupVote) -> Iterator[Caution]:
    for number, group in enumerate(subsystem.groups, 1):
        if group.is_defeated:
            yield Caution("group-defeated", f"{name}, {group.label(number)}: too many channels are down for it to act.")
        yield from _of_channels(f"{name}, {group.label(number)}", group, subsystem.mission_h)
    if subsystem.voting.fault_tolerance and subsystem.beta == 0:
        yield Caution("no-common-cause", f"{name}: a β of 0 claims that the groups never fail together.")
    working = work_out(subsystem)
    if working.pfh_by_moment > _UNDERSTATED_RATIO * working.figures.pfh:
        yield Caution(
            "pfh-understated",
            f"{name}: its groups are at their weakest together, which a PFH made of averages misses. "
            f"Moment by moment it is {working.pfh_by_moment:.3g} per hour, not {working.figures.pfh:.3g}.",
        )


def _of_channels(name: str, subsystem: ChannelVote, span_h: float) -> Iterator[Caution]:
    devices = [part for channel in subsystem.channels for part in parts_of(channel)]
    for symbol, rate in {
        (symbol, getattr(each, field)): None for each in devices for field, symbol in RATE_NAMES.items()
    }:
        if rate and (doubt := doubt_about_rate(rate)):
            yield Caution("implausible-rate", f"{name}: {symbol} of {doubt}")
    if any(device.lambda_du == 0 for device in devices):
        what = "channel" if len(devices) == len(subsystem.channels) else "device"
        yield Caution("no-hidden-failures", f"{name}: a λDU of 0 claims that a {what} never fails unnoticed.")
    if subsystem.voting.fault_tolerance and subsystem.beta == 0:
        yield Caution("no-common-cause", f"{name}: a β of 0 claims that the channels never fail together.")
    if subsystem.test_interval_h < 24:
        hours = subsystem.test_interval_h
        yield Caution("short-interval", f"{name}: a proof test every {hours:g} h is unusual. Is it in years or months?")
    if (subsystem.partial_tests_every_h or 0) >= subsystem.test_interval_h:
        yield Caution("rare-partial-test", f"{name}: partial tests are no more frequent than proof tests.")
    if span_h < subsystem.test_interval_h:
        yield Caution("short-mission", f"{name}: the mission ends before the first proof test. Is it in hours?")
