"""What the entries of a proof test amount to: for one step, and for one device."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

State = Literal["not done", "passed", "put right", "failed"]
FAILURES: tuple[State, ...] = ("put right", "failed")


class Observation(NamedTuple):
    """A reading, the tester's own `pass` or `fail`, or both."""

    value: float | None = None
    result: str = ""


class Limits(NamedTuple):
    """A reading may lie on either limit."""

    low: float | None = None
    high: float | None = None

    @classmethod
    def around(cls, value: float, tolerance: float) -> "Limits":
        """In decimal digits, so that a reading of exactly the limit is within it.

        >>> Limits.around(0.7, 0.1)
        Limits(low=0.6, high=0.8)
        """
        return cls(float(f"{value - tolerance:.12g}"), float(f"{value + tolerance:.12g}"))

    @property
    def are_given(self) -> bool:
        return self.low is not None or self.high is not None

    def hold(self, value: float) -> bool:
        return (self.low is None or value >= self.low) and (self.high is None or value <= self.high)


def holds(seen: Observation, limits: Limits | None) -> bool | None:
    """None while too little is entered to tell. A step with `limits` needs a reading, and one without has none.

    The tester can fail any step, such as a transmitter that never trips. They cannot pass a reading beyond its limits.

    >>> entries = [(11, ""), (11.1, "pass"), (None, "pass"), (None, "fail")]
    >>> [holds(Observation(*each), Limits(9, 11)) for each in entries]
    [True, False, None, False]
    """
    if seen.result == "fail":
        return False
    if limits is not None and seen.value is None:
        return None
    if limits is not None and seen.value is not None and limits.are_given:
        return limits.hold(seen.value)
    return True if seen.result == "pass" else None


def state_of_step(found: Observation, left: Observation, limits: Limits | None) -> State:
    """Out of tolerance as found is a failure, even when it was put right. With nothing as left, it was left as found.

    >>> [state_of_step(Observation(a), Observation(b), Limits(9, 11)) for a, b in [(10, None), (12, 10), (None, 10)]]
    ['passed', 'put right', 'not done']
    """
    before, after = holds(found, limits), holds(left, limits)
    if after is False:
        return "failed"
    if before is False:
        return "put right" if after else "failed"
    return "passed" if before else "not done"


def worst_of(states: Iterable[State]) -> State:
    """A failure outweighs a step that is not done, and no steps are no pass.

    >>> worst_of(["passed", "not done"]), worst_of(["not done", "put right"]), worst_of([])
    ('not done', 'put right', 'not done')
    """
    order: tuple[State, ...] = ("passed", "not done", "put right", "failed")
    return max(states, key=order.index, default="not done")
