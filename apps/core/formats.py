"""Stored files outlive the code that wrote them, so each is brought to today's format before any class meets it.

An app that changes what a format holds adds a step in its `upgrades.py`. A step works on the JSON alone, since the
models and the formulas move on.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

Content = dict[str, Any]
Step = Callable[[Content], None]


class UnknownFormat(ValueError):
    """A later version wrote it, or none did."""


@dataclass(frozen=True)
class StoredFormat:
    # The number that this version writes.
    number: int
    _steps: list[tuple[int, Step]] = field(default_factory=list)

    def step(self, *, to: int) -> Callable[[Step], Step]:
        """Decorates a function that changes content of the format before `to`, in place. Lower apps go first."""

        def add(change: Step) -> Step:
            self._steps.append((to, change))
            self._steps.sort(key=lambda pair: pair[0])
            return change

        return add

    def upgrade(self, content: Any) -> Content:
        written = content.get("format") if isinstance(content, dict) else None
        if type(written) is not int or not 1 <= written <= self.number:
            raise UnknownFormat(f"has format {str(written)[:20]}, and this version reads up to {self.number}")
        for to, change in self._steps:
            if to > written:
                change(content)
        content["format"] = self.number
        return content


SNAPSHOT = StoredFormat(2)
PLANT_FILE = StoredFormat(2)
# Its manifest. The rows are upgraded by the migrations, once they are restored.
BACKUP = StoredFormat(2)


@contextmanager
def editing_rows(plant_file: Content, table: str) -> Iterator[list[Content]]:
    """For a step: one table's rows as dicts, written back at the end. A new field with a default needs no step."""
    stored = plant_file["tables"].get(table, {"fields": [], "rows": []})
    rows = [dict(zip(stored["fields"], row, strict=True)) for row in stored["rows"]]
    yield rows
    if rows:
        plant_file["tables"][table] = {
            "fields": list(rows[0]),
            "rows": [[row[name] for name in rows[0]] for row in rows],
        }
