"""What an acknowledgement of a function's open point rests on, beyond the point's words."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from apps.core.snapshots import OpenPoint
from apps.sis.study.frozen import Frozen
from apps.sis.verification import Assessed
from apps.sis.wording import figure_text, target_text


def grounded(points: Iterable[OpenPoint], section: Frozen) -> Iterator[OpenPoint]:
    """A point's key ends with its function's id, or else it is about tags and devices that several may share."""
    functions = section.functions
    grounds: dict[str, object] = {each.function.id: _design_of(each) for each in functions}
    grounds["sif-overdue"] = sorted(
        (test.tag, test.kind, str(test.due), each.function.id) for each in functions for test in each.overdue
    )
    grounds["sif-uncounted"] = sorted(
        {record.id for each in functions for records in each.uncounted.values() for record in records}
    )
    grounds["sif-no-source"] = sorted(
        {
            (device.name, str(sorted(device.rates_per_h.items())))
            for each in functions
            for device in each.function.devices
            if not device.source
        }
    )
    for point in points:
        yield replace(point, basis=str(grounds.get(point.key.rpartition(":")[2], "")))


def _design_of(assessed: Assessed) -> tuple[str, ...]:
    """Not the live figure, which moves every day while a test is late."""
    function = assessed.function
    return function.state, target_text(function), figure_text(function, assessed.design.figure)
