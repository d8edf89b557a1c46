"""How a file differs from what is stored, and what the person has chosen to do about each difference."""

import hashlib
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from apps.core.errors import Invalid

from .reader.findings import Choice

CONFLICT, GONE, CHANGED, ADDED, TEAM = "conflict", "gone", "changed", "added", "team"
KINDS = {
    CONFLICT: "Conflicts",
    GONE: "No longer in the file",
    CHANGED: "Changed in the file",
    ADDED: "New in the file",
    TEAM: "Changed only in the study",
}
FILE, STUDY, KEEP, REMOVE, UNLINK, MATCH = "file", "study", "keep", "remove", "unlink", "match:"
OUTDATED = "The study or the choices have changed since the preview. Check it again, then import."
_CHOICE = re.compile(f"{FILE}|{STUDY}|{KEEP}|{REMOVE}|{UNLINK}|{MATCH}[0-9a-f]+|")


@dataclass(slots=True)
class Difference:
    key: str
    kind: str
    what: str
    where: str
    study: str
    file: str
    row: int | None = None
    """Where it stands in the sheet."""
    note: str = ""
    choices: tuple[Choice, ...] = ()
    choice: str = ""


@dataclass
class Comparison:
    mode: str = ""
    """How the defaults are chosen, in words."""
    tally: dict[str, int] = field(default_factory=dict)
    """The counts that the commit will give."""
    differences: list[Difference] = field(default_factory=list)
    """In the order of `KINDS`."""
    lapsed: list[str] = field(default_factory=list)
    """The keys of decisions that no difference offers."""
    unlisted: list[str] = field(default_factory=list)
    """What else the commit adds or removes: the rows under those that are listed."""

    @property
    def counts(self) -> dict[str, int]:
        return dict(Counter(each.kind for each in self.differences))

    @cached_property
    def fingerprint(self) -> str:
        """It stays the same while the team only works on rows that the import leaves alone."""
        listed = [
            (each.key, each.study, each.file, each.note, each.choice)
            for each in self.differences
            if each.kind != TEAM or each.choice not in (STUDY, KEEP)
        ]
        return fingerprint_of([listed, self.unlisted])

    def as_json(self, start: int = 0, stop: int | None = None) -> dict[str, Any]:
        differences = list(map(asdict, self.differences[start:stop]))
        return {"fingerprint": self.fingerprint, "counts": self.counts, "differences": differences}

    def confirm(self, seen: str | None) -> None:
        """Refuses a commit that would do something else than what was previewed or decided."""
        if seen is not None and seen != self.fingerprint:
            raise Outdated.of("seen", OUTDATED)
        if seen is None and self.lapsed:
            raise Invalid({f"decisions.{key}": ["No difference offers this choice."] for key in self.lapsed[:20]})


def fingerprint_of(changes: list[Any]) -> str:
    return hashlib.sha256(ascii(changes).encode()).hexdigest()[:32]


class Outdated(Invalid):
    """The preview that a commit names is not what it would do now."""


def check_decisions(decisions: Mapping[str, str]) -> None:
    for key, choice in decisions.items():
        if not _CHOICE.fullmatch(choice):
            raise Invalid.of(f"decisions.{key}", "This must be one of the difference's choices.")
