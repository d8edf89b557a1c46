"""Carrying scenarios' severities over when their study moves to other criteria, whose codes may mean something else."""

from collections.abc import Mapping

from apps.core.writing import Batch, Edit
from apps.lopa.models import Cause, Scenario
from apps.studies.models import Study
from safetycalc.risk import RECEPTORS

_FIELDS = tuple(f"severity_{receptor}" for receptor in RECEPTORS)


def severities_in_use(study: Study) -> set[str]:
    criteria = study.criteria.risk
    typed = {code for codes in Scenario.objects.filter(study=study).values_list(*_FIELDS) for code in codes}
    return {level.code for code in typed if (level := criteria.severity(code))}


def recode_severities(batch: Batch, study: Study, codes: Mapping[str, str]) -> None:
    """What each cause remembers of its HAZOP row is recoded too, so that the move alone is no change to report."""
    new = {old.casefold(): code for old, code in codes.items()}

    def recoded(values: Mapping[str, str]) -> dict[str, str]:
        return {name: new.get(code.casefold(), "") for name, code in values.items()}

    scenarios = Scenario.objects.filter(study=study)
    batch.update_many([Edit(row, recoded({name: getattr(row, name) for name in _FIELDS})) for row in scenarios])
    edits = []
    for cause in Cause.objects.filter(scenario__study=study).exclude(consequence=None):
        seen = recoded({receptor: cause.hazop_seen.get(receptor, "") for receptor in RECEPTORS})
        edits.append(Edit(cause, {"hazop_seen": cause.hazop_seen | seen}))
    batch.update_many(edits)
