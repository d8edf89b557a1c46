"""The criteria editor's fields, as typed. A wrong value stays in its field, with the reason beside it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pydantic

from apps.core.numbers import format_input, parse_number
from safetycalc.base import errors_by_field
from safetycalc.risk import RECEPTORS, RiskCriteria

COLUMNS = {
    "severities": (
        *("code", "name"),
        *(f"descriptions.{receptor}" for receptor in RECEPTORS),
        *(f"tolerable_per_year.{receptor}" for receptor in RECEPTORS),
    ),
    "likelihoods": ("code", "name", "description", "from_per_year"),
    "ranks": ("code", "name", "colour"),
}
SIZES = {"severities": (3, 8), "likelihoods": (3, 8), "ranks": (2, 64)}
_NEW_COLOUR = "#cccccc"


@dataclass
class CriteriaSheet:
    """Cells and the two LOPA thresholds hold positions, so that changing a code breaks nothing."""

    name: str
    after_version: int
    levels: dict[str, list[dict[str, str]]]
    cells: list[list[int | None]]
    lopa_rank: int | None
    lopa_severity: int | None
    errors: dict[str, list[str]] = field(default_factory=dict)
    cautions: list[str] | None = None

    @classmethod
    def of(cls, name: str, risk: RiskCriteria, version: int) -> "CriteriaSheet":
        data = risk.model_dump()
        levels = {
            axis: [{column: _typed(level, column) for column in columns} for level in data[axis]]
            for axis, columns in COLUMNS.items()
        }
        cells = [[risk.rank_index(code) for code in row] for row in risk.cells]
        thresholds = risk.rank_index(risk.lopa_from_rank), risk.severity_index(risk.lopa_from_severity)
        return cls(name, version, levels, cells, *thresholds)

    @classmethod
    def from_form(cls, form: Mapping[str, Any]) -> "CriteriaSheet":
        levels = {}
        for axis, columns in COLUMNS.items():
            fewest, most = SIZES[axis]
            count = max(fewest, sum(f"{axis}.{index}.code" in form for index in range(most)))
            levels[axis] = [{name: form.get(f"{axis}.{at}.{name}", "") for name in columns} for at in range(count)]

        def position(name: str, limit: int) -> int | None:
            text = form.get(name, "")
            return int(text) if re.fullmatch("[0-9]{1,9}", text) and int(text) < limit else None

        ranks, severities = len(levels["ranks"]), len(levels["severities"])
        cells = [
            [position(f"cells.{row}.{column}", ranks) for column in range(severities)]
            for row in range(len(levels["likelihoods"]))
        ]
        thresholds = position("lopa_from_rank", ranks), position("lopa_from_severity", severities)
        return cls(form.get("name", ""), position("after_version", 10**9) or 0, levels, cells, *thresholds)

    def resize(self, command: str) -> None:
        """`add AXIS` appends a level, and `remove AXIS N` takes one out. Anything else is ignored."""
        parts = re.fullmatch(r"(add|remove) (severities|likelihoods|ranks)(?: ([0-9]{1,2}))?", command)
        if parts is None:
            return
        axis, levels = parts[2], self.levels[parts[2]]
        if parts[1] == "add" and len(levels) < SIZES[axis][1]:
            self._add(axis)
        elif parts[3] and int(parts[3]) < len(levels) > SIZES[axis][0]:
            self._remove(axis, int(parts[3]))

    def _add(self, axis: str) -> None:
        self.levels[axis].append({name: _NEW_COLOUR if name == "colour" else "" for name in COLUMNS[axis]})
        if axis == "likelihoods":
            self.cells.append(list(self.cells[-1]))
        elif axis == "severities":
            self.cells = [[*row, row[-1]] for row in self.cells]

    def _remove(self, axis: str, gone: int) -> None:
        def shifted(index: int | None) -> int | None:
            return None if index is None or index == gone else index - (index > gone)

        del self.levels[axis][gone]
        if axis == "likelihoods":
            del self.cells[gone]
        elif axis == "severities":
            self.cells = [row[:gone] + row[gone + 1 :] for row in self.cells]
            self.lopa_severity = shifted(self.lopa_severity)
        else:
            self.cells = [[shifted(rank) for rank in row] for row in self.cells]
            self.lopa_rank = shifted(self.lopa_rank)

    def check(self) -> RiskCriteria | None:
        """The criteria, or None with `errors` filled."""
        data: dict[str, Any] = {
            axis: [self._level(f"{axis}.{index}", level) for index, level in enumerate(levels)]
            for axis, levels in self.levels.items()
        }
        data["cells"] = [
            [self._rank_code(f"cells.{row}.{column}", rank) for column, rank in enumerate(ranks)]
            for row, ranks in enumerate(self.cells)
        ]
        data["lopa_from_rank"] = self._rank_code("lopa_from_rank", self.lopa_rank)
        if self.lopa_severity is not None:
            data["lopa_from_severity"] = self.levels["severities"][self.lopa_severity]["code"]
        if self.errors:
            return None
        try:
            risk = RiskCriteria.model_validate(data)
        except pydantic.ValidationError as error:
            self.errors = errors_by_field(error)
            return None
        self.cautions = [caution.message for caution in risk.cautions()]
        return risk

    def _rank_code(self, path: str, rank: int | None) -> str | None:
        if rank is None:
            self.errors[path] = ["Choose a rank."]
        return None if rank is None else self.levels["ranks"][rank]["code"]

    def _level(self, path: str, typed: dict[str, str]) -> dict[str, Any]:
        level: dict[str, Any] = {}
        for column, text in typed.items():
            name, _, receptor = column.partition(".")
            try:
                if text.strip():
                    value = parse_number(text) if name.endswith("per_year") else text
                    (level.setdefault(name, {}) if receptor else level)[receptor or name] = value
                elif name in ("code", "name"):
                    raise ValueError("This cannot be empty.")
            except ValueError as error:
                self.errors[f"{path}.{column}"] = [str(error)]
        return level

    @property
    def tables(self) -> dict[str, list[list[dict[str, Any]]]]:
        """Each axis as rows of inputs, for the template."""
        return {
            axis: [
                [self._input(f"{axis}.{index}.{column}", value) for column, value in level.items()]
                for index, level in enumerate(levels)
            ]
            for axis, levels in self.levels.items()
        }

    @property
    def matrix(self) -> list[tuple[dict[str, str], list[dict[str, Any]]]]:
        """Rows of inputs, the most frequent first."""
        rows = [
            (self.levels["likelihoods"][row], [self._input(f"cells.{row}.{at}", rank) for at, rank in enumerate(ranks)])
            for row, ranks in enumerate(self.cells)
        ]
        return rows[::-1]

    def _input(self, name: str, value: object) -> dict[str, Any]:
        label = re.sub("[0-9]+", lambda index: str(int(index[0]) + 1), name).replace(".", " ").replace("_", " ")
        return {"name": name, "label": label, "value": value, "errors": self.errors.get(name, ())}


def _typed(level: dict[str, Any], column: str) -> str:
    name, _, receptor = column.partition(".")
    value = level[name].get(receptor) if receptor else level[name]
    return value if isinstance(value, str) else format_input(value)
