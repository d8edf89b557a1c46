"""The simplified formulas of IEC 61508-6, annex B, as a cross-check."""

import math

from safetycalc.sif.inputs import AnySubsystem, GroupVote


def annex_b_pfd(subsystem: AnySubsystem) -> float | None:
    """Average PFD by annex B, or None unless the channels are alike, tests are perfect and the model is `beta`.

    With λ = du + dd, t_i = (du·(T/(i + 1) + MRT) + dd·MTTR) / λ and K = N − M + 1:

        M = N:  N·λ·t_1
        M < N:  N!/(M − 1)! · ((1 − β)·du + (1 − βD)·dd)^K · t_1 ⋯ t_K + βD·dd·MTTR + β·du·(T/2 + MRT)

    A chain counts as one device with the sum of its rates. Table B.2 gives 1.5e-4 for this one:

    >>> from safetycalc.sif import Subsystem
    >>> pair = Subsystem(vote="1oo2", channels=[{"lambda_du": 2.5e-6}], test_interval_h=4380, beta=0.02)
    >>> f"{annex_b_pfd(pair):.1e}"
    '1.5e-04'
    """
    if isinstance(subsystem, GroupVote) or why_not_annex_b(subsystem):
        return None
    vote, channel = subsystem.voting, subsystem.channels[0]
    du, dd = channel.lambda_du, channel.lambda_dd
    if du + dd == 0:
        return 0.0

    def hidden_h(i: int) -> float:
        return subsystem.test_interval_h / (i + 1) + subsystem.repair_after_test_h

    down_h = [(du * hidden_h(i) + dd * subsystem.mttr_h) / (du + dd) for i in range(1, vote.fault_tolerance + 2)]
    if not vote.fault_tolerance:
        return vote.channels * (du + dd) * down_h[0]
    beta, beta_d = subsystem.beta or 0.0, subsystem.beta_d or 0.0
    own = (1 - beta) * du + (1 - beta_d) * dd
    independent = math.perm(vote.channels, len(down_h)) * math.prod(own * hours for hours in down_h)
    return independent + beta_d * dd * subsystem.mttr_h + beta * du * hidden_h(1)


def why_not_annex_b(subsystem: AnySubsystem) -> str:
    """What puts a subsystem outside annex B, or an empty string."""
    if isinstance(subsystem, GroupVote):
        return "it votes over groups"
    if subsystem.channels_down:
        return "a channel is down"
    if len({(channel.lambda_du, channel.lambda_dd) for channel in subsystem.channels}) > 1:
        return "its channels differ"
    proof, partial = subsystem.extreme_coverages
    if proof < 1:
        return "its proof test is imperfect"
    if partial > 0:
        return "it has partial tests"
    if subsystem.common_cause != "beta":
        return "it uses the PDS common-cause model"
    return ""
