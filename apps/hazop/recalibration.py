"""Moving a study to other risk criteria: first which rows would change, then the move itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from hashlib import sha256
from types import SimpleNamespace
from uuid import UUID

from apps.core.access import Actor
from apps.core.errors import WHOLE_ROW, Invalid
from apps.core.writing import Edit, writing
from apps.hazop.hooks import severities_in_use, severities_recoded
from apps.hazop.models import Cause, Consequence
from apps.hazop.ranking import CODE_FIELDS, RowRisk, levels_for, rank_row
from apps.hazop.selectors import load_tree
from apps.hazop.tree import HazopRow, Tree
from apps.plants.models import Criteria
from apps.studies.models import Study
from apps.studies.models.base import ARCHIVED

AXES = ("severity", "likelihood")

# For each axis, the new code of each old one.
CodeMap = Mapping[str, Mapping[str, str]]


@dataclass(frozen=True)
class RowChange:
    row: HazopRow
    after: RowRisk


@dataclass(frozen=True)
class Preview:
    tree: Tree
    # Every code that the study uses. One that has no counterpart yet maps to "".
    codes: CodeMap
    changes: Sequence[RowChange]
    # Names this very outcome, so that a move can be held to what was seen.
    fingerprint: str

    @property
    def unmatched(self) -> list[str]:
        return [f"{axis} {old}" for axis in AXES for old, new in self.codes[axis].items() if not new]


def _axis(field: str) -> str:
    return "likelihood" if field.endswith("likelihood") else "severity"


def preview(study: Study, criteria: Criteria, chosen: CodeMap) -> Preview:
    """A code keeps its spelling in the new criteria unless `chosen` says otherwise."""
    tree = load_tree(study)
    codes = {axis: _counterparts(study, tree, criteria, axis, chosen.get(axis, {})) for axis in AXES}
    risks: dict[int, RowRisk] = {}
    changes = []
    for row in tree.rows():
        if id(row.risk) not in risks:
            likelihood = codes["likelihood"].get(row.cause.likelihood, "")
            risks[id(row.risk)] = rank_row(criteria.risk, SimpleNamespace(**_recoded(row, codes)), likelihood)
        if _verdict(after := risks[id(row.risk)]) != _verdict(row.risk):
            changes.append(RowChange(row, after))
    outcome = [str(criteria.pk), codes, [(change.row.id, _verdict(change.after)) for change in changes]]
    return Preview(tree, codes, changes, sha256(repr(outcome).encode()).hexdigest())


def _counterparts(study: Study, tree: Tree, criteria: Criteria, axis: str, chosen: Mapping[str, str]) -> dict[str, str]:
    used = {getattr(row, field) for row in tree.rows() for field in CODE_FIELDS if _axis(field) == axis}
    if axis == "likelihood":
        used |= {cause.likelihood for cause in tree.causes()}
    else:
        used |= {code for codes_of in severities_in_use for code in codes_of(study)}
    known = {level.code.casefold(): level.code for level in levels_for(criteria.risk, axis)}
    in_order = [level.code for level in levels_for(tree.criteria, axis) if level.code in used]
    return {code: known.get(chosen.get(code, code).casefold(), "") for code in in_order}


def _recoded(row: HazopRow, codes: CodeMap) -> dict[str, str]:
    return {field: codes[_axis(field)].get(getattr(row, field), "") for field in CODE_FIELDS}


def _verdict(risk: RowRisk) -> tuple[object, ...]:
    return risk.needs_lopa, *(stage.rank and (stage.rank.code, stage.rank.name) for stage in risk.stages.values())


def move_to_criteria(actor: Actor, study: Study, criteria: Criteria, chosen: CodeMap, fingerprint: str) -> Preview:
    with writing(actor, study.plant, f"Move study “{study}” to {criteria}") as batch:
        # Read again under the lock: a row ranked a moment ago must be carried over too.
        study = batch.current(study)
        seen = preview(study, criteria, chosen)
        if study.archived:
            raise Invalid.of(WHOLE_ROW, ARCHIVED)
        if seen.unmatched:
            raise Invalid.of("codes", f"Choose what these become: {', '.join(seen.unmatched)}.")
        if seen.fingerprint != fingerprint:
            raise Invalid.of("fingerprint", "The outcome is not the one that was previewed. Look at it again.")
        batch.update(study, {"criteria": criteria})
        causes = [
            (cause, {"likelihood": seen.codes["likelihood"].get(cause.likelihood, "")}) for cause in seen.tree.causes()
        ]
        rows = [(row, _recoded(row, seen.codes)) for row in seen.tree.rows()]
        for model, recoded in ((Cause, causes), (Consequence, rows)):
            batch.update_many(
                [
                    Edit(model(pk=UUID(branch.id)), values)
                    for branch, values in recoded
                    if any(getattr(branch, field) != code for field, code in values.items())
                ]
            )
        for recode in severities_recoded:
            recode(batch, study, seen.codes["severity"])
    return seen
