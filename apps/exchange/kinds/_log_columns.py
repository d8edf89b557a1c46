"""The columns of a log sheet: which hold readings, of which tag, and which say how good those are."""

import re
from collections.abc import Sequence

from apps.exchange.kinds._log_quality import QUALITY_WORDS, is_quality
from apps.exchange.kinds._log_units import is_log_unit
from apps.exchange.reader import Column, Heading, Mapping, squash
from apps.exchange.reader.columns import SKIP, Guesser, words_of
from safetycalc.tags import normalise

_VALUES = ["value", "val", "pv", "process value", "measured value", "measurement", "result", "average", "avg"]
COLUMNS = (
    Column("date", "Date", [
        "day", "timestamp", "time stamp", "date time", "date and time", "local time", "local timestamp", "sample time",
        "sample date", "reading date", "reading time", "log date", "event time", "recorded at", "ts", "ip trend time",
    ], required=True),
    Column("time", "Time", ["hour", "time of day"]),
    Column("tag", "Tag", [
        "tag name", "point", "instrument", "tag no", "tag id", "point name", "point id", "pi tag", "pi point",
        "instrument tag", "sensor",
    ]),
    Column("reading", "Reading", [*_VALUES, "ip trend value"], many=True, required=True),
    Column("quality", "Quality", ["data quality", "opc quality"], many=True, help="A value that is not good is a gap."),
    Column("unit", "Unit", ["uom", "eu", "eng unit", "engineering unit", "unit of measure", "unit of measurement"]),
)  # fmt: skip
_NAMES = ("name", "item", "variable", "parameter", "attribute", "path")
_COUNTERS = ("no", "#", "sno", "srno", "row", "index", "id", "shift", "substituted", "annotated")
_VALUE_SUFFIX = re.compile(r"(?<=\d)([A-Za-z]?)[\s._|:-]+value$", re.IGNORECASE)
_PV = re.compile(r"[._:/]PV$", re.IGNORECASE)
_VERDICT = re.compile(r"good|bad|uncertain|questionable", re.IGNORECASE)
_PROCESS_UNIT = re.compile(r"(.*[ -])?\d+|[A-Za-z]{3,} [A-Z]")


def guess_columns(headings: Sequence[Heading], guesser: Guesser) -> Mapping:
    mapping = guesser.guess(headings)
    if "date" not in mapping.values():  # A "Time" with no "Date" beside it holds the date too.
        mapping = {index: "date" if key == "time" else key for index, key in mapping.items()}
    free = [heading for heading in headings if heading.text and heading.index not in mapping]
    has_values = "reading" in mapping.values()
    named = next((each for each in free if squash(each.name) in _NAMES), None)
    if has_values and named and "tag" not in mapping.values():
        mapping[named.index] = "tag"
    for heading in free:
        if _holds_qualities(heading, headings):
            mapping[heading.index] = "quality"
        elif squash(heading.text) in _COUNTERS:
            mapping[heading.index] = SKIP
        elif not (has_values and "tag" in mapping.values()):
            mapping[heading.index] = "reading"
    for heading in headings:
        if (
            mapping.get(heading.index) == "unit"
            and not heading.share(is_log_unit)
            and heading.share(_PROCESS_UNIT.fullmatch)
        ):
            del mapping[heading.index]
    return mapping


def _holds_qualities(heading: Heading, headings: Sequence[Heading]) -> bool:
    """A "Status" of Running or Stopped is none, nor is a "Steam quality" in percent, nor a valve's own 0 or 1."""
    first = next((cell for row in heading.rows[:50] for cell in row[heading.index : heading.index + 1] if cell), "")
    if not QUALITY_WORDS.intersection(words_of(heading.name)[-2:]):
        # A column of nothing but "Bad" is a dead instrument's readings.
        is_verdict = _VERDICT.fullmatch(str(first)) and heading.share(_VERDICT.fullmatch) == 1
        return bool(is_verdict) and "good" in map(str.lower, heading.values)
    if re.search(r"\d", heading.name) and not any(
        _names(heading, each) for each in headings if each.text and each != heading
    ):
        return False
    if heading.unit or len(heading.values) > 50:
        return False
    return heading.share(is_quality) > 0.5 or any(map(_VERDICT.fullmatch, heading.values))


def _names(quality: Heading, readings: Heading) -> bool:
    name, tag = normalise(f"{quality.group} {quality.name}"), normalise(_PV.sub("", tag_of(readings)))
    return name.startswith(tag) and not name[len(tag) :][:1].isdigit()


def is_plain(heading: Heading) -> bool:
    return squash(heading.name) in map(squash, [*_VALUES, "reading"])


def tag_of(heading: Heading) -> str:
    """From "TI-416", from "TI-416 Value", and from "Value" under "TI-416"."""
    if heading.group and is_plain(heading):
        return Heading.of(0, heading.group).name
    return _VALUE_SUFFIX.sub(r"\1", heading.name)


def qualities_of(heading: Heading, readings: Sequence[Heading], qualities: Sequence[Heading]) -> list[Heading]:
    """A column of qualities speaks of the tag that it names, else of the readings on its left, else of them all."""

    def owners(quality: Heading) -> Sequence[Heading]:
        if named := [each for each in readings if _names(quality, each)]:
            return [max(named, key=lambda each: len(tag_of(each)))]
        is_interleaved = any(other.index < each.index for other in qualities for each in readings[1:])
        before = [each for each in readings if each.index < quality.index]
        return before[-1:] if is_interleaved and before else readings

    return [quality for quality in qualities if heading in owners(quality)]
