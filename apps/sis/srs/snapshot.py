"""One SIF, a node or a whole plant as the subject of an SRS or a matrix. A study has the same data in `sis.study`."""

from functools import cache
from typing import Any

from pydantic import TypeAdapter

from apps.core.snapshots import Section, Snapshot, plant_of
from apps.sis.selectors import functions_about, load
from apps.sis.verification import Assessed, assess

NAME = "sis"


class DesignsSection(Section):
    """As designed: these documents use no records."""

    name = NAME

    def build(self, row: Any, snapshot: Snapshot) -> dict[str, Any]:
        functions = load(plant_of(row), functions_about(row).values_list("pk", flat=True))
        return {"functions": _adapter().dump_python([assess(function, {}) for function in functions], mode="json")}


class OfFunction(DesignsSection):
    subject = "safety_function"


class OfNode(DesignsSection):
    subject = "node"


class OfPlant(DesignsSection):
    subject = "plant"


def functions_in(snapshot: Snapshot) -> list[Assessed]:
    return _adapter().validate_python(snapshot[NAME]["functions"])


@cache
def _adapter() -> TypeAdapter[list[Assessed]]:
    return TypeAdapter(list[Assessed])
