"""What higher apps add to the worksheet. They fill these in their `plugins.py`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from apps.core.access import Actor
from apps.core.hooks import Hook
from apps.core.writing import Batch
from apps.hazop.models import Consequence
from apps.studies.models import Study


@dataclass(frozen=True)
class RowLink:
    """A LOPA scenario, as the worksheet shows it beside its row. `changed` says that the row has changed since.

    `verdict` says whether its SIF closes it, and `alarm` how far over tolerable the plant's records put it.
    """

    label: str
    title: str
    url: str
    changed: bool = False
    verdict: str = ""
    closed: bool = False
    alarm: str = ""
    # Its residual risk, in words.
    risk: str = ""


# Called with a study and ids of its consequences, as text. The answer is keyed by those ids.
row_links: Hook[Callable[[Study, Sequence[str]], Mapping[Any, Sequence[RowLink]]]] = Hook()
# The ids of the study's consequences that have a scenario, which is much quicker to know than their links.
rows_in_lopa: Hook[Callable[[Study], Iterable[str]]] = Hook()
# Returns the address of the row's scenario, having made one if there was none.
send_to_lopa: Hook[Callable[[Actor, Consequence], str]] = Hook()
# When a study moves to other criteria: the severity codes that others hold, and then the new code of each old one.
severities_in_use: Hook[Callable[[Study], Iterable[str]]] = Hook()
severities_recoded: Hook[Callable[[Batch, Study, Mapping[str, str]], None]] = Hook()


def links_of(study: Study, consequence_ids: Sequence[str]) -> dict[str, list[RowLink]]:
    links: dict[str, list[RowLink]] = {}
    for source in row_links:
        for pk, found in source(study, consequence_ids).items():
            if found:
                links.setdefault(str(pk), []).extend(found)
    return links
