"""How long a function's figures take to work out."""

from safetycalc.sif.cautions import has_unlike_voters
from safetycalc.sif.chains import grid_of
from safetycalc.sif.inputs import FunctionCase, Subsystem


def work_s(case: FunctionCase) -> float:
    """It goes with the points that are averaged over. A channel that is down, or unlike the others, adds a pass."""
    seconds = 0.0
    for each in case.subsystems:
        rows = sum((1 + own.voting.channels) * (1 + bool(own.channels_down)) for own in each.channel_votes)
        setting_up, row_s = (0, 8e-8) if isinstance(each, Subsystem) else (3e-4 * len(each.channel_votes), 1.2e-7)
        seconds += (setting_up + grid_of(each).size * rows * row_s) * (1 + has_unlike_voters(each))
    return seconds
