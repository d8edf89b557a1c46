from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import NamedTuple

from django.http import HttpRequest

from apps.core.access import Actor
from apps.core.hooks import Hook, Panel
from apps.core.models import Plant
from apps.core.snapshots import Approved, Drift
from apps.reviews.models import Revision
from safetycalc.base import Caution


class Caveat(NamedTuple):
    plant: Plant
    text: str
    url: str


# Called inside the transaction that approves.
revision_approved: Hook[Callable[[Actor, Revision], None]] = Hook()
# What whoever has just submitted it should know. None of it stops the submission.
submission_warnings: Hook[Callable[[Revision], list[Caution]]] = Hook()
revision_panels: Hook[Callable[[HttpRequest, Revision], Panel | None]] = Hook()
# Given what the sections of a plant's approved studies found, returns that with whatever spans the studies.
across_studies: Hook[Callable[[Plant, Sequence[Drift]], Iterable[Drift]]] = Hook()
# Given all of a plant's approved studies and today's date, returns alerts that no section of theirs finds.
beside_studies: Hook[Callable[[Plant, Sequence[Approved], date], Iterable[Drift]]] = Hook()
# For plants with no alert: what keeps that from meaning that all is well.
caveats: Hook[Callable[[Sequence[Plant]], Iterable[Caveat]]] = Hook()
# What is wrong with the files that a higher app keeps for a revision.
revision_faults: Hook[Callable[[Revision], list[str]]] = Hook()
