"""The highest SIL that a subsystem's fault tolerance allows."""

from functools import cache
from typing import Literal

from safetycalc.sif.inputs import Channel

ArchitectureRule = Literal["iec-61511", "route-1h"]
DeviceType = Literal["A", "B"]

# What IEC 61511 asks of a programmable device.
LEAST_DIAGNOSTIC_COVERAGE = 0.6
# IEC 61508-2, route 1H: the highest SIL with no fault tolerance, for each band of the safe failure fraction.
_SFF_EDGES = (0.6, 0.9, 0.99)
_ROUTE_1H = {"A": (1, 2, 3, 3), "B": (0, 1, 2, 3)}


def required_fault_tolerance(sil: int, high_demand: bool = False) -> int:
    """The least fault tolerance that IEC 61511:2016 asks of each subsystem.

    >>> [required_fault_tolerance(sil) for sil in (1, 2, 3, 4)], required_fault_tolerance(2, high_demand=True)
    ([0, 0, 1, 2], 1)
    """
    return 2 if sil >= 4 else int(sil == 3 or (sil == 2 and high_demand))


@cache
def sil_by_iec_61511(fault_tolerance: int, high_demand: bool = False) -> int:
    """The highest SIL that IEC 61511:2016 allows at this fault tolerance.

    >>> [sil_by_iec_61511(tolerance) for tolerance in (0, 1, 2)], sil_by_iec_61511(0, high_demand=True)
    ([2, 3, 4], 1)
    """
    return max(sil for sil in range(1, 5) if required_fault_tolerance(sil, high_demand) <= fault_tolerance)


def safe_failure_fraction(channel: Channel) -> float:
    """SFF = 1 − du / (du + dd + su + sd), to nine decimals so that 90 % lies on its edge. No rates at all give 0.

    >>> safe_failure_fraction(Channel(lambda_du=1e-7, lambda_dd=6e-7, lambda_su=3e-7))
    0.9
    """
    total = channel.lambda_du + channel.lambda_dd + channel.lambda_su + channel.lambda_sd
    return round(1 - channel.lambda_du / total, 9) if total else 0.0


def diagnostic_coverage(channel: Channel) -> float:
    """DC = dd / (du + dd), to nine decimals so that 60 % lies on its edge. No dangerous failures at all give 1.

    >>> diagnostic_coverage(Channel(lambda_du=2e-7, lambda_dd=3e-7))
    0.6
    """
    dangerous = channel.lambda_du + channel.lambda_dd
    return round(channel.lambda_dd / dangerous, 9) if dangerous else 1.0


def sil_by_route_1h(fault_tolerance: int, device_type: DeviceType, sff: float) -> int:
    """The highest SIL that route 1H of IEC 61508-2 allows one device, or 0. A subsystem takes its weakest channel's.

    >>> sil_by_route_1h(0, "B", 0.5), sil_by_route_1h(1, "B", 0.9), sil_by_route_1h(2, "A", 0.7)
    (0, 3, 4)
    """
    band = sum(sff >= edge for edge in _SFF_EDGES)
    return min(4, _ROUTE_1H[device_type][band] + min(fault_tolerance, 2))
