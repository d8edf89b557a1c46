from collections.abc import Callable

from django.http import HttpRequest

from apps.core.access import Actor
from apps.core.hooks import Hook, Panel
from apps.reviews.models import Revision
from safetycalc.base import Caution

# Called inside the transaction that approves.
revision_approved: Hook[Callable[[Actor, Revision], None]] = Hook()
# What whoever has just submitted it should know. None of it stops the submission.
submission_warnings: Hook[Callable[[Revision], list[Caution]]] = Hook()
revision_panels: Hook[Callable[[HttpRequest, Revision], Panel | None]] = Hook()
# What is wrong with the files that a higher app keeps for a revision.
revision_faults: Hook[Callable[[Revision], list[str]]] = Hook()
