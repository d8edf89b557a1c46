"""Acceptances in a copy of a plant, whose findings have other keys because its rows have other ids."""

import json
from uuid import UUID

from apps.core.ids import as_in_copy
from apps.core.writing import Batch
from apps.lopa.analysis import analyse_studies
from apps.lopa.models import Acceptance
from apps.lopa.snapshot import frozen
from apps.studies.models import Study
from safetycalc.base import to_json
from safetycalc.lopa.checks import findings
from safetycalc.lopa.checks.fingerprints import carried


def carry_acceptances(batch: Batch, original: UUID) -> None:
    """Each then stands, or has lapsed, as it did in the original."""
    plant = batch.plant
    if not (accepted := list(Acceptance.objects.filter(plant=plant))):
        return
    data = analyse_studies(plant, list(Study.objects.filter(pk__in={each.study_id for each in accepted}))).data
    as_it_was = frozen({"data": json.loads(as_in_copy(json.dumps(to_json(data)), plant.pk, original))})
    pairs = {then.key: (then, now) for then, now in zip(findings(as_it_was), findings(data), strict=True)}
    for acceptance in (each for each in accepted if each.key in pairs):
        then, now = pairs[acceptance.key]
        before = {"key": acceptance.key, "fingerprint": acceptance.fingerprint}
        after = {"key": now.key, "fingerprint": carried(acceptance.fingerprint, then.fingerprint, now.fingerprint)}
        # Not as an edit, which an archived study would refuse.
        Acceptance.objects.filter(pk=acceptance.pk).update(**after)
        batch.record(Acceptance, acceptance.pk, "update", before, after)
