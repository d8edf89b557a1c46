"""The `sis` section of a snapshot, as data."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from django.urls import reverse
from pydantic import TypeAdapter

from apps.core.snapshots import Snapshot
from apps.sis.verification import Assessed, Outcome
from safetycalc.bands import decades
from safetycalc.lopa.data import LopaData
from safetycalc.lopa.functions import Claim

NAME = "sis"


@dataclass(frozen=True)
class Shared:
    """What other studies could add to a function's target, or with no function to any."""

    function: str
    text: str


@dataclass(frozen=True)
class Frozen:
    """`claims` is what the study's layers claim for each function.

    `moving` holds the scenarios of the functions whose targets follow a record, from whichever study they are in.
    """

    method: str
    functions: tuple[Assessed, ...]
    claims: dict[str, list[Claim]]
    pools: dict[str, dict[str, bool]]
    moving: LopaData
    item_ids: tuple[str, ...]
    shared: tuple[Shared, ...]

    def as_json(self) -> dict[str, Any]:
        return dict(_adapter().dump_python(self, mode="json"))

    def unmet_claims(self, function_id: str, outcome: Outcome) -> list[Claim]:
        pfd = outcome.figures.pfd_avg if outcome.figures else 0
        return [claim for claim in self.claims.get(function_id, ()) if decades(pfd) > decades(claim.pfd)]


def frozen(snapshot: Snapshot) -> Frozen:
    return _adapter().validate_python(snapshot[NAME])


def function_url(snapshot: Snapshot, function_id: str) -> str:
    return reverse("sis:function", args=[snapshot["plant"]["code"], function_id])


@cache
def _adapter() -> TypeAdapter[Frozen]:
    return TypeAdapter(Frozen)
