"""A log in memory: times on the plant's clock and values, with NaN for a gap."""

import base64
import hashlib
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
from numpy.typing import NDArray

# A reading a second for a month is 43 MB.
_LARGEST_MONTH = 64 * 2**20


@dataclass(frozen=True)
class Log:
    """In order of time. Two readings may share a time, as they do in the hour when the clocks go back."""

    times: NDArray[np.datetime64]
    values: NDArray[np.float64]

    @classmethod
    def joined(cls, parts: Sequence["Log"]) -> Self:
        times = np.concatenate([np.empty(0, "datetime64[s]"), *(part.times for part in parts)])
        values = np.concatenate([np.empty(0), *(part.values for part in parts)])
        order = np.argsort(times, kind="stable")
        return cls(times[order], values[order])

    @classmethod
    def unpack(cls, packed: str) -> Self:
        raw = zlib.decompressobj().decompress(base64.b64decode(packed), _LARGEST_MONTH)
        steps, values = raw[: len(raw) // 2], raw[len(raw) // 2 :]
        return cls(np.frombuffer(steps, "<i8").cumsum().astype("datetime64[s]"), np.frombuffer(values, "<f8"))

    def raw(self) -> bytes:
        """The seconds from each time to the next, then the values, all little-endian."""
        steps = np.diff(self.times.astype("<i8"), prepend=0)
        return steps.astype("<i8").tobytes() + self.values.astype("<f8").tobytes()

    def digest(self) -> str:
        return hashlib.sha256(self.raw()).hexdigest()

    def pack(self) -> str:
        return base64.b64encode(zlib.compress(self.raw(), 1)).decode()

    def __len__(self) -> int:
        return len(self.times)

    @property
    def gaps(self) -> NDArray[np.bool_]:
        return np.isnan(self.values)

    def where(self, chosen: NDArray[np.bool_]) -> Self:
        return type(self)(self.times[chosen], self.values[chosen])

    def during(self, first: date | None, last: date | None) -> NDArray[np.bool_]:
        days = self.times.astype("datetime64[D]")
        return (days >= np.datetime64(first or date.min)) & (days <= np.datetime64(last or date.max))

    def by_month(self) -> Iterator[tuple[date, Self]]:
        months = self.times.astype("datetime64[M]")
        for month in np.unique(months):
            yield month.item(), self.where(months == month)

    def contradictions(self, newer: "Log") -> int:
        """How many of the newer log's readings stand at a time for which this one has only other values."""
        own, new = self.where(~self.gaps), newer.where(~newer.gaps)
        pairs = [log.times.astype(float) + 1j * log.values for log in (new, own)]
        return int((np.isin(new.times, own.times) & ~np.isin(*pairs)).sum())

    def updated_by(self, newer: "Log") -> "Log":
        """This log with the newer one's entries in place of its own at the same times. A gap replaces no reading."""
        only_gaps = ~np.isin(newer.times, newer.times[~newer.gaps])
        newer = newer.where(~(only_gaps & np.isin(newer.times, self.times[~self.gaps])))
        return Log.joined([self.where(~np.isin(self.times, newer.times)), newer])
