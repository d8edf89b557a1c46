"""An Open-PHA consequence's LOPA, as scenarios."""

from typing import Any

from apps.exchange.reader.cells import quoted
from apps.exchange.studies.frequencies import queried
from apps.exchange.studies.lopa_marks import PROPOSED, mark_in

from .criteria import OWN_CATEGORIES, RECEPTOR_OF, Matrix
from .entries import Entry
from .registers import tags_of


class Lopa:
    def __init__(self, document: Entry, matrix: Matrix) -> None:
        settings = document.part("Settings")
        self.matrix, self.findings = matrix, document.findings
        self.implicit = settings.text("Lopa_Mode") == "Implicit"
        self.hidden = _hidden(settings.fields.get("Column_Visibility"))
        self.uncounted: list[str] = []
        self.safeguards = document.by_id("Safeguards")
        self.recommendations = document.by_id("Lopa_Recommendations")

    def scenarios(self, consequence: Entry, causes: list[Entry], severities: dict[str, str]) -> list[dict[str, Any]]:
        """`severities` has the id of each category's severity. Community and Reputation get a scenario of their own."""
        required = consequence.flag("Lopa_Required")
        if not required and (required is False or not any(cause.fields.get("Frequency") for cause in causes)):
            return []
        if "Causes" not in consequence.fields:  # Under a cause, a consequence has one category.
            category = consequence.text("Consequence_Type_ID")
            category = category if category in RECEPTOR_OF else next(iter(severities), "Safety")
            return [self._scenario(consequence, causes, {category: ""}, severities)]
        used = [name for name in RECEPTOR_OF if name in severities or consequence.text(f"Tmel_{name}")] or ["Safety"]
        groups = [[name for name in used if name in OWN_CATEGORIES]] + [
            [name] for name in used if name not in OWN_CATEGORIES
        ]
        return [
            self._scenario(consequence, causes, {name: f"_{name}" for name in group}, severities)
            for group in groups
            if group
        ]

    def _scenario(
        self, consequence: Entry, causes: list[Entry], suffixes: dict[str, str], severities: dict[str, str]
    ) -> dict[str, Any]:
        other = "".join(f" ({name})" for name in suffixes if name not in OWN_CATEGORIES)
        scenario: dict[str, Any] = {"title": (consequence.text("Consequence") or "Unnamed consequence") + other}
        scenario |= {"key": other, "modifiers": []}
        self.uncounted = []
        for category, suffix in suffixes.items():
            receptor, level = RECEPTOR_OF[category], self.matrix.severities.get(severities.get(category, ""))
            if tolerable := consequence.number(f"Tmel{suffix}") or (level and level.number("RM_Tmel")):
                scenario[f"tolerable_{receptor}"] = tolerable
            if level and level.id in self.matrix.codes:
                scenario[f"severity_{receptor}"] = self.matrix.codes[level.id]
            prefix = f"CM_{category[0]}" if suffix else "CM"
            found = self._factors(consequence, f"Conditional_Modifiers{suffix}", prefix)
            scenario["modifiers"] += [modifier | {"receptor": receptor if suffix else ""} for modifier in found]
        scenario["causes"] = [self._cause(cause, consequence) for cause in causes]
        return scenario | ({"notes": "\n".join(dict.fromkeys(self.uncounted))} if self.uncounted else {})

    def _cause(self, cause: Entry, consequence: Entry) -> dict[str, Any]:
        likelihood = self.matrix.likelihoods.get(cause.text("Likelihood_ID")) if self.implicit else None
        holder = cause if "Safeguard_IDs" in cause.fields else consequence
        layers = [
            _layer(each, "Safeguard", self._probability(each, "Pfd", "Ipl_Credit"))
            | {"safeguard": each.id, "items": tags_of(each)}
            for each in holder.linked("Safeguard_IDs", self.safeguards)
            if each.flag("Is_Ipl")
            and not each.flag("Disabled")
            and self._counts(each, "Safeguard", "Pfd", "Ipl_Credit")
        ]
        figures = "Lopa_Recommendation_Pfd", "Lopa_Recommendation_Ipl_Credit"
        layers += [
            _layer(each, "Lopa_Recommendation", pfd) | {"state": PROPOSED}
            for each in consequence.linked("Lopa_Recommendation_IDs", self.recommendations)
            if (pfd := self._probability(each, *figures)) and self._counts(each, "Lopa_Recommendation", *figures)
        ]
        frequency = (likelihood or cause).number("Frequency")
        return {
            "text": cause.text("Cause"),
            "frequency_per_year": queried(frequency, self.findings, None, "Causes: Frequency"),
            "layers": layers,
            "modifiers": [each | {"kind": "enabling"} for each in self._factors(cause, "Enabling_Events", "EE")],
        }

    def _factors(self, owner: Entry, name: str, prefix: str) -> list[dict[str, Any]]:
        figures = f"{prefix}_Probability", f"{prefix}_Credit"
        return [
            {"name": each.text(f"{prefix}_Description")[:200] or "Unnamed", "value": self._probability(each, *figures)}
            for each in owner.entries(name)
            if self._counts(each, f"{prefix}_Description", *figures)
        ]

    def _counts(self, entry: Entry, name: str, probability: str, credit: str) -> bool:
        """Open-PHA leaves a factor out of its results while its column is hidden, which the team may not have meant."""
        figure = credit if self.implicit else probability
        columns = (entry.kind, figure) if name.endswith("_Description") else (figure,)  # Modifiers hide as a list too.
        if not (column := next((each for each in columns if each in self.hidden), "")):
            return True
        label, factor = column.replace("_", " "), f"{quoted(entry.text(name))} ({entry.text(figure) or 'no figure'})"
        question = (
            f"The column “{label}” is hidden in Open-PHA, which leaves it out of its results. It holds {factor}, for"
            " one. Does it count?"
        )
        choices = [("count", "Count it"), ("leave", "Leave it out, and keep it as a note")]
        if entry.text(figure) and self.findings.ask(f"hidden_{column.lower()}", question, choices) == "count":
            return True
        self.uncounted.append(f"Hidden in Open-PHA, and not counted: {factor}")
        return False

    def _probability(self, entry: Entry, probability: str, credit: str) -> float | None:
        if self.implicit:
            credits = entry.number(credit)
            value = None if credits is None else 10**-credits
        else:
            value = entry.number(probability)
        if value is not None and not 0 < value <= 1:
            self.findings.warn(f"Not carried over: {value:g} is no probability.", column=f"{entry.kind}: {probability}")
            return None
        return value


def _layer(entry: Entry, name: str, pfd: float | None) -> dict[str, Any]:
    layer = {"key": entry.id, "name": entry.text(name)[:300], "pfd": pfd}
    return layer | ({"state": PROPOSED} if mark_in(entry.text(name)) == PROPOSED else {})


def _hidden(visibility: Any, depth: int = 0) -> set[str]:
    if not isinstance(visibility, dict) or depth > 8:
        return set()
    names = {name for name, shown in visibility.items() if shown is False}
    return names.union(*(_hidden(branch, depth + 1) for branch in visibility.values()))
