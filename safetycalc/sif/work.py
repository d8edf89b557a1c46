"""How long a function's figures take to work out."""

from safetycalc.sif.inputs import FunctionCase
from safetycalc.sif.timeline import Testing, sample_count


def work_s(case: FunctionCase) -> float:
    """It goes with the points that are averaged over. A subsystem with a channel down is worked out twice."""
    seconds = 0.0
    for each in case.subsystems:
        channels = each.voting.channels
        fastest = channels * max(channel.lambda_du for channel in each.channels)
        points = sample_count(Testing.of(each, each.test_interval_h), fastest)
        seconds += points * (1 + channels) * 1.5e-7 * (1 + bool(each.channels_down))
    return seconds
