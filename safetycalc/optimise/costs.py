"""The parts of life-cycle cost."""

import math
from collections import Counter
from collections.abc import Iterable

from safetycalc.base import HOURS_PER_YEAR
from safetycalc.optimise.hardware import Device
from safetycalc.optimise.problem import Function


def annuity_factor(discount_rate: float, life_years: float) -> float:
    """What one unit of money a year is worth today: A = (1 − (1 + r)^−years) / r, or the years when r = 0.

    >>> round(annuity_factor(0.05, 15), 4), annuity_factor(0, 15)
    (10.3797, 15)
    """
    return -math.expm1(-life_years * math.log1p(discount_rate)) / discount_rate if discount_rate else life_years


def device_capital(device: Device) -> float:
    return device.purchase + device.install


def to_buy(devices: Iterable[Device], paid_for: Iterable[str]) -> list[Device]:
    """Those of the devices that are not installed already.

    >>> valve = Device(name="V", lambda_du=1e-5, purchase=7000, install=600, maintenance_per_year=0, test=0, repair=0)
    >>> [len(to_buy([valve] * 2, paid_for)) for paid_for in ([], ["V"], ["V"] * 3, ["W"])]
    [2, 1, 0, 2]
    """
    spare, bought = Counter(paid_for), []
    for device in devices:
        spare[device.name] -= 1
        if spare[device.name] < 0:
            bought.append(device)
    return bought


def device_upkeep_per_year(device: Device, test_interval_h: float) -> float:
    """maintenance + test × 8760/T + repair × 8760 × (du + dd + su + sd), with T in hours and rates per hour.

    >>> valve = Device(lambda_du=1e-5, purchase=7000, install=600, maintenance_per_year=240, test=60, repair=500)
    >>> round(device_upkeep_per_year(valve, test_interval_h=4380), 2)
    403.8
    """
    failures_per_h = device.lambda_du + device.lambda_dd + device.lambda_su + device.lambda_sd
    return device.maintenance_per_year + HOURS_PER_YEAR * (
        device.test / test_interval_h + device.repair * failures_per_h
    )


def loss_per_failure(function: Function) -> float:
    """Expected accident cost a year for each unit of the function's PFD, or of its PFH in high demand.

    In low demand, accidents a year are PFD × demands a year. In high demand every dangerous failure meets a demand,
    so they are PFH × 8760.

    >>> loss_per_failure(Function(demands_per_year=0.01, accident_cost=1e6, max_pfd=0.01))
    10000.0
    """
    return function.accident_cost * (HOURS_PER_YEAR if function.high_demand else function.demands_per_year)
