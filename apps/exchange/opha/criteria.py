"""Open-PHA has a scale and a matrix for each of five categories. Here three receptors share a scale."""

import colorsys
import re
from itertools import chain, product
from typing import Any

import pydantic
from tinycss2.color3 import RGBA, parse_color

from apps.core.wording import counted
from safetycalc.base import errors_by_field
from safetycalc.risk import OTHER_RECEPTORS, RECEPTORS, Cells, Receptor, RiskCriteria

from .entries import Entry

# The last two have no receptor of their own, and these are the nearest.
RECEPTOR_OF: dict[str, Receptor] = {
    "Safety": "people",
    "Environment": "environment",
    "Asset": "asset",
    "Community": "people",
    "Reputation": "asset",
}
OWN_CATEGORIES = frozenset(["Safety", "Environment", "Asset"])


class Matrix:
    """`criteria` is None if the file's matrix cannot be held here. `codes` gives our code for an id of the file's."""

    def __init__(self, source: Entry) -> None:
        self.findings = source.findings
        self.severities, self.likelihoods = source.by_id("Severities"), source.by_id("Likelihoods")
        self.ranks = source.by_id("Risk_Rankings")
        # Open-PHA keeps the cells of levels that were deleted, and may list a cell again with no rank.
        self.cells: dict[tuple[str, str], set[str]] = {}
        for cell in source.entries("Intersections"):
            place, rank = (cell.text("Severity_ID"), cell.text("Likelihood_ID")), cell.text("Risk_Rank_ID")
            if rank in self.ranks and place[0] in self.severities and place[1] in self.likelihoods:
                self.cells.setdefault(place, set()).add(rank)
        self._matrices: dict[str, Cells] = {}
        self._receptors = {category: RECEPTOR_OF[category] for category in OWN_CATEGORIES}
        self.codes: dict[str, str] = {}
        self.criteria: RiskCriteria | None = None
        try:
            self._build()
        except ValueError as error:
            faults = errors_by_field(error).items() if isinstance(error, pydantic.ValidationError) else ()
            why = "; ".join(f"{path}: {' '.join(messages)}" for path, messages in faults) or str(error)
            self.codes = {}
            self._warn(f"Not carried over: the risk matrix ({why[:300]}). Rankings are kept as notes.")

    def label(self, level_id: str) -> str:
        level = self.severities.get(level_id) or self.likelihoods.get(level_id)
        return f"{level.text('Code')} {level.text('RM_Description')}".strip() if level else "unknown"

    def category(self, severity_id: str) -> str:
        level = self.severities.get(severity_id)
        return level.text("Severity_Type") if level else ""

    def receptor(self, category: str) -> Receptor:
        """The receptor that a category is ranked as. One with none of its own must not come out lower than it was."""
        if category not in self._receptors:
            nearest = RECEPTOR_OF[category]
            safe = [each for each in (nearest, *RECEPTORS[1:], "people") if not self._ranks_lower(each, category)]
            question = f"{category} is no receptor here. Which does it count as, where it is the worse?"
            choices = [(each, each.capitalize()) for each in RECEPTORS]
            answer = self.findings.ask(f"receptor_of_{category.lower()}", question, choices, (safe or [nearest])[0])
            receptor = self._receptors[category] = next((each for each in RECEPTORS if each == answer), nearest)
            self._warn(f"{category} is no receptor here. It counts as {receptor}, where it is worse.")
            if self._ranks_lower(receptor, category):
                self._warn(f"Not carried over: the {category} matrix. Some of its cells rank lower here.")
            elif self.criteria and self._matrices.get(category) not in (None, self.criteria.cells_for(receptor)):
                self._warn(f"Not carried over: the {category} matrix. Some of its cells rank higher here.")
        return self._receptors[category]

    def _ranks_lower(self, receptor: Receptor, category: str) -> bool:
        if not (criteria := self.criteria) or category not in self._matrices:
            return False
        pairs = zip(chain(*criteria.cells_for(receptor)), chain(*self._matrices[category]), strict=True)
        return any((criteria.rank_index(ours) or 0) < (criteria.rank_index(theirs) or 0) for ours, theirs in pairs)

    def _warn(self, message: str) -> None:
        self.findings.warn(message, column="Risk Criteria")

    def _build(self) -> None:
        scales: dict[str, list[Entry]] = {}
        for level in self.severities.values():
            scales.setdefault(level.text("Severity_Type"), []).append(level)
        if not scales:
            raise ValueError("the file has none")
        main = scales.get("Safety") or next(iter(scales.values()))
        if max(len(main), len(self.likelihoods)) > 8 or len(self.ranks) > 64:
            raise ValueError("it has more than 8 levels on an axis, or 64 ranks")
        if any(cell not in self.cells for cell in product([each.id for each in main], self.likelihoods)):
            raise ValueError("some of its cells have no rank")
        twins = self._twins(scales, main)
        ranks = _orders(list(self.ranks.values())[::-1], "Priority", descending=True)[0]
        options = product(
            _orders(main[::-1], "RM_Tmel", descending=True),
            _orders(list(self.likelihoods.values()), "Frequency", descending=False),
            (ranks, ranks[::-1]),
        )
        # Where no figure shows which way a list runs, it runs the way in which risk rises across the matrix.
        built = ((self._criteria(*option, twins), option) for option in options)
        self.criteria, best = min(built, key=lambda each: len(each[0].cautions()))
        self._matrices = {category: self._matrix(category, *best, twins) for category in scales}
        if twice := sum(len(ranks) > 1 for ranks in self.cells.values()):
            self._warn(f"The file gives more than one rank for {counted(twice, 'cell')}. The highest counts.")
        self.codes = {level.id: _code(level) for level in self.likelihoods.values()}
        self.codes |= {twin.id: _code(level) for level in main for twin in twins[level.id]}

    def _twins(self, scales: dict[str, list[Entry]], main: list[Entry]) -> dict[str, list[Entry]]:
        """For each level of the main scale, the levels of every scale that stand for it."""
        twins: dict[str, list[Entry]] = {level.id: [] for level in main}
        by_code = {_code(level): level for level in main}
        for category, scale in scales.items():
            if all(_code(level) in by_code for level in scale):
                pairs = [(by_code[_code(level)], level) for level in scale]
            elif len(scale) == len(main):
                pairs = list(zip(_orders(main, "RM_Tmel", True)[0], _orders(scale, "RM_Tmel", True)[0], strict=True))
            else:
                self._warn(f"Not carried over: the {category} scale has other levels. Its rankings are kept as notes.")
                continue
            for level, twin in pairs:
                twins[level.id].append(twin)
            cells = product([level.id for level in scale], self.likelihoods)
            if holes := sum(cell not in self.cells for cell in cells):
                self._warn(f"The {category} matrix has no rank in {counted(holes, 'cell')}. Safety's counts there.")
        return twins

    def _matrix(
        self,
        category: str,
        severities: list[Entry],
        likelihoods: list[Entry],
        ranks: list[Entry],
        twins: dict[str, list[Entry]],
    ) -> Cells:
        """The main scale's cells, but for those that the category ranks itself."""

        def code(level: Entry, likelihood: Entry) -> str:
            own = (twin for twin in twins[level.id] if twin.text("Severity_Type") == category)
            given = self.cells.get((next(own, level).id, likelihood.id)) or self.cells[level.id, likelihood.id]
            return _code([rank for rank in ranks if rank.id in given][-1])

        return tuple(tuple(code(level, likelihood) for level in severities) for likelihood in likelihoods)

    def _criteria(
        self, severities: list[Entry], likelihoods: list[Entry], ranks: list[Entry], twins: dict[str, list[Entry]]
    ) -> RiskCriteria:
        credited = [rank for rank in ranks if rank.number("Required_Lopa_Credits")]
        matrices = {
            RECEPTOR_OF[category]: self._matrix(category, severities, likelihoods, ranks, twins)
            for category in OWN_CATEGORIES
        }
        return RiskCriteria.model_validate(
            {
                "severities": [_severity(level, twins[level.id]) for level in severities],
                "likelihoods": [_level(level) | {"description": _frequency(level)} for level in likelihoods],
                "ranks": [_level(rank) | {"colour": _colour(rank.text("Color"))} for rank in ranks],
                "cells": matrices["people"],
                "receptor_cells": {
                    each: matrices[each] for each in OTHER_RECEPTORS if matrices[each] != matrices["people"]
                },
                "lopa_from_rank": _code((credited or ranks[len(ranks) // 2 :])[0]) if ranks else "",
            }
        )


def _orders(levels: list[Entry], figure: str, descending: bool) -> list[list[Entry]]:
    """The order from least to most that the figures give; without them, the given order and its reverse."""
    figures = {level.id: level.number(figure) for level in levels}
    if None in figures.values() or len(set(figures.values())) < 2:
        return [levels, levels[::-1]]
    return [sorted(levels, key=lambda level: figures[level.id] or 0, reverse=descending)]


def _code(level: Entry) -> str:
    return (level.text("Code") or level.text("RM_Description"))[:12].strip()


def _level(level: Entry) -> dict[str, Any]:
    name = re.split(r" [-–] |: |\n", level.text("RM_Description"))[0]
    return {"code": _code(level), "name": name[:80].strip() or _code(level)}


def _frequency(level: Entry) -> str:
    rate = f"About {text} a year." if (text := level.text("Frequency")) else ""
    described = level.text("RM_Description") if level.text("RM_Description") != _level(level)["name"] else ""
    return f"{described} {rate}".strip()[:1000]


def _severity(level: Entry, twins: list[Entry]) -> dict[str, Any]:
    own = {RECEPTOR_OF[category]: twin for twin in twins if (category := twin.text("Severity_Type")) in OWN_CATEGORIES}
    return _level(level) | {
        "descriptions": {receptor: twin.text("RM_Description")[:1000] for receptor, twin in own.items()},
        "tolerable_per_year": {receptor: rate for receptor, twin in own.items() if (rate := twin.number("RM_Tmel"))},
    }


def _colour(text: str) -> str:
    colour = parse_color(text[:40]) if text else None
    parts = colour[:3] if isinstance(colour, RGBA) else (0.75, 0.75, 0.75)
    if hsv := re.fullmatch(r"hsv\((\d{1,3}), *(\d{1,3})%, *(\d{1,3})%\)", text):  # From Open-PHA's colour picker.
        parts = colorsys.hsv_to_rgb(int(hsv[1]) / 360, int(hsv[2]) / 100, int(hsv[3]) / 100)
    return "#" + "".join(f"{round(255 * min(max(part, 0), 1)):02x}" for part in parts)
