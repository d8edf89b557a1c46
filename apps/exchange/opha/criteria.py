"""Open-PHA has a scale of severity for each of five categories. Here one scale serves three receptors."""

import re
from itertools import product
from typing import Any

import pydantic
from tinycss2.color3 import RGBA, parse_color

from safetycalc.base import errors_by_field
from safetycalc.risk import RiskCriteria

from .entries import Entry

# The last two have no receptor of their own. Counting them with the nearest one never ranks a row too low.
RECEPTOR_OF = {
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
        self.cells = {
            (cell.text("Severity_ID"), cell.text("Likelihood_ID")): cell.text("Risk_Rank_ID")
            for cell in source.entries("Intersections")
        }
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
        if any(
            self.cells.get(cell) not in self.ranks for cell in product([each.id for each in main], self.likelihoods)
        ):
            raise ValueError("some of its cells have no rank")
        twins = self._twins(scales, main)
        ranks = _orders(list(self.ranks.values())[::-1], "Priority", descending=True)[0]
        options = product(
            _orders(main[::-1], "RM_Tmel", descending=True),
            _orders(list(self.likelihoods.values()), "Frequency", descending=False),
            (ranks, ranks[::-1]),
        )
        # Where no figure shows which way a list runs, it runs the way in which risk rises across the matrix.
        self.criteria = min(
            (self._criteria(*option, twins) for option in options), key=lambda each: len(each.cautions())
        )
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
            if any(
                self.cells.get((twin.id, likelihood)) not in (None, "", self.cells[level.id, likelihood])
                for level, twin in pairs
                for likelihood in self.likelihoods
            ):
                self._warn(f"Not carried over: {category} has a matrix of its own. Its rows may rank differently here.")
        return twins

    def _criteria(
        self, severities: list[Entry], likelihoods: list[Entry], ranks: list[Entry], twins: dict[str, list[Entry]]
    ) -> RiskCriteria:
        credited = [rank for rank in ranks if rank.number("Required_Lopa_Credits")]
        return RiskCriteria.model_validate(
            {
                "severities": [_severity(level, twins[level.id]) for level in severities],
                "likelihoods": [_level(level) | {"description": _frequency(level)} for level in likelihoods],
                "ranks": [_level(rank) | {"colour": _colour(rank.text("Color"))} for rank in ranks],
                "cells": [
                    [_code(self.ranks[self.cells[severity.id, likelihood.id]]) for severity in severities]
                    for likelihood in likelihoods
                ],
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
    return "#" + "".join(f"{round(255 * min(max(part, 0), 1)):02x}" for part in parts)
