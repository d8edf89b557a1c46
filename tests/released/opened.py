"""Run inside an upgraded installation: prints all that the tests compare with the release's own account."""

import json

from django.core.management import call_command

from apps.core.models import Plant
from apps.core.models.rows import stored_models
from apps.reports.contents import Report, reports_of
from apps.reviews.models import Revision
from apps.reviews.selectors import snapshot_of
from tests.released.answers import answers
from tests.released.fill import ADMINISTRATOR
from tests.released.today import exported


def show(moment=None):
    call_command("verify_audit")
    call_command("verify_revisions")
    for revision in Revision.objects.all():
        for name in reports_of(revision.subject_type):
            assert list(Report(name, snapshot_of(revision), revision).parts())
    found = {"counts": {name: model._base_manager.count() for name, model in stored_models().items()}}
    if moment:
        found["plants"] = {plant.code: exported(plant) for plant in Plant.objects.all()}
        found |= answers(ADMINISTRATOR, moment)
    print(json.dumps(found))
