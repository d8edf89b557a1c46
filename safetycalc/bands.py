"""The SIL bands of IEC 61511, for a required risk reduction and for an achieved PFD or PFH."""

import math
from typing import Literal

__all__ = ["band_of_rrf", "sil_of_pfd", "sil_of_pfh"]

Boundary = Literal["up", "down"]

TOLERABLE = "tolerable"
BELOW_SIL_1 = "below SIL 1"
BANDS = (TOLERABLE, BELOW_SIL_1, "SIL 1", "SIL 2", "SIL 3", "SIL 4", "beyond SIL 4")


def decades(value: float) -> float:
    """log10 to nine decimals, so that 0.1 × 0.1 × 0.1 / 1e-5 lies on the edge where it belongs."""
    return round(math.log10(value), 9) if value > 0 else -math.inf


def band_of_rrf(rrf: float, boundary: Boundary = "up") -> str:
    """The band that a required risk reduction factor falls in.

    >>> band_of_rrf(0.1 * 0.1 * 0.1 / 1e-5), band_of_rrf(100, "down"), band_of_rrf(1)
    ('SIL 2', 'SIL 1', 'tolerable')
    """
    exponent = min(decades(rrf), len(BANDS))
    if exponent <= 0:
        return TOLERABLE
    index = math.floor(exponent) + 1 if boundary == "up" else math.ceil(exponent)
    return BANDS[min(index, len(BANDS) - 1)]


def sil_of_pfd(pfd: float) -> int:
    """The SIL that an average PFD reaches in low demand, or 0.

    >>> sil_of_pfd(0.1), sil_of_pfd(0.01), sil_of_pfd(0.0099), sil_of_pfd(1e-9)
    (0, 1, 2, 4)
    """
    exponent = decades(pfd)
    return sum([exponent < -sil for sil in range(1, 5)])


def sil_of_pfh(pfh: float) -> int:
    """The SIL that a dangerous failure rate per hour reaches in high demand, or 0.

    >>> sil_of_pfh(1e-5), sil_of_pfh(1e-6), sil_of_pfh(9e-7)
    (0, 1, 2)
    """
    exponent = decades(pfh)
    return sum([exponent < -4 - sil for sil in range(1, 5)])


def band_of_sil(sil: int) -> str:
    """The name of SIL 0 to 4.

    >>> band_of_sil(0), band_of_sil(3)
    ('below SIL 1', 'SIL 3')
    """
    return BANDS[sil + 1]
