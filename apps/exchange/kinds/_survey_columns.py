"""The columns of a thickness survey, and what a heading says about its readings."""

import re
from collections.abc import Sequence

from apps.exchange.kinds._headings import spelt_out
from apps.exchange.kinds._measures import accepted
from apps.exchange.reader import Column, Heading, Mapping
from apps.exchange.reader.columns import Guesser, words_of
from apps.exchange.reader.units import unit_key
from apps.rbi.units import LENGTH

YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
_POSITION = re.compile(
    r"\d{1,3}\s*(°|º|˚|\?|deg(rees?)?\.?|o.?clock|h)?|\d{1,2}:00|[a-z]|[ns][ew]"
    r"|north|south|east|west|top|bottom|left|right|intrados|extrados"
    r"|(point|pt|p|pos|position|tml|cml|ut|t|r|q)[\s._#-]*\d{1,3}",
    re.IGNORECASE,
)
_PLAIN_HEADING = re.compile(r".*(reading|thickness|thk|measured|wall|actual|value)\D*", re.IGNORECASE)
_NOT_READ_NOW = re.compile(
    r"\b(nom(inal)?|orig(inal)?|design|prev(ious)?|prior|baseline|req(uire)?d|allow\w*|retire\w*|loss|t.?min)\b",
    re.IGNORECASE,
)
_LENGTHS = {unit_key(unit.label) for unit in LENGTH.units}
_MEASURED = frozenset(
    words_of("ut utt utm utg ultrasonic measured measurement reading actual current present found remaining")
)
_OF_A_WALL = _MEASURED | set(words_of("thickness wall wt t value result as gauge mm in inch inches mil mils"))
_POINTS = [
    f"{point} {number}".strip() for point in ("cml", "tml", "point") for number in ("", "no", "id", "ref", "name")
]

COLUMNS = (
    Column("tag", "Tag", [
        "equipment", "equipment tag", "equipment no", "equipment id", "vessel", "line", "asset", "tag no", "tag id",
        "vessel no", "vessel id", "vessel tag", "line no", "line id", "asset no", "asset id", "asset tag", "circuit",
        "circuit id", "circuit no", "functional location",
    ]),
    Column("part", "Part", [
        "component", "part name", "section", "element", "item", "component name", "component id", "component type",
        "fitting", "course", "spool", "zone",
    ], required=True),
    Column("location", "Location", [
        *_POINTS, "position", "location no", "location id", "test point", "measuring point", "measurement point",
        "inspection point", "ut point", "reading point", "reading location", "cml location", "tml location", "spot",
        "grid", "grid ref", "mp",
    ]),
    Column("date", "Date", [
        "survey date", "inspection date", "reading date", "date measured", "taken on", "date of survey", "surveyed",
        "date surveyed", "date of inspection", "date inspected", "inspected", "inspected on", "measurement date",
        "measured on", "date taken", "test date", "date tested", "exam date", "examination date", "ut date",
    ]),
    Column("unit", "Unit", ["uom", "unit of measure", "thickness unit"]),
    Column(
        "reading", "Reading",
        ["thickness", "measured thickness", "wall thickness", "actual thickness", "measured", "wall", "thk", "value"],
        required=True, many=True, units=accepted(LENGTH),
        help="Several columns may hold readings: positions such as 0° and 90°, or the dates of surveys.",
    ),
)  # fmt: skip
_POINT_NAMES = Guesser([Column("point", "CML", _POINTS)])


def guess_columns(headings: Sequence[Heading], guesser: Guesser) -> Mapping:
    spelt = [spelt_out(heading) for heading in headings]
    mapping = guesser.guess(spelt)
    dated = "date" in mapping.values()
    for heading in headings:
        if _POSITION.fullmatch(heading.name) or _is_of_a_wall(heading) or (not dated and YEAR.search(heading.name)):
            mapping.setdefault(heading.index, "reading")
        elif not heading.text and unit_of(heading) and mapping.get(heading.index - 1) == "reading":
            mapping[heading.index] = "reading"  # The heading on its left stands over two units.
    for heading in headings:
        words = f"{heading.group} {heading.text}"
        if (
            mapping.get(heading.index) == "reading"
            and _NOT_READ_NOW.search(words)
            and (dated or not YEAR.search(words))
        ):
            del mapping[heading.index]
    # Beside a measured thickness, a plain "Thickness" in the same unit is the nominal one.
    plain = [each for each in spelt if mapping.get(each.index) == "reading" and _is_of_a_wall(each)]
    measured = {unit_of(each) for each in plain if _MEASURED.intersection(words_of(each.name))}
    for each in plain:
        if unit_of(each) in measured and not _MEASURED.intersection(words_of(each.name)) and len(each.name) > 1:
            del mapping[each.index]
    return _with_points(mapping, spelt)


def position_in(heading: Heading, readings: Sequence[Heading], has_locations: bool) -> str:
    """What a heading adds to its readings' location. Words for the wall or the method add nothing."""
    if heading.name.upper() == "T" and any(len(other.name) == 1 and other.name.upper() != "T" for other in readings):
        return heading.name
    if _PLAIN_HEADING.fullmatch(heading.name) or _is_of_a_wall(heading):
        return ""
    is_alone = len({other.name.casefold() for other in readings}) == 1
    return "" if is_alone and has_locations and not _POSITION.fullmatch(heading.name) else heading.name


def unit_of(heading: Heading) -> str:
    """Under a merged "Thickness", the unit may be all of the heading."""
    unit = unit_key(heading.unit or (heading.name if len(heading.name) > 1 else ""))
    return unit if unit in _LENGTHS else ""


def _is_of_a_wall(heading: Heading) -> bool:
    words = set(words_of(spelt_out(heading).name))
    if not words or not words <= _OF_A_WALL:
        return False
    if not heading.unit and unit_of(heading):  # The unit alone: its group says of what.
        return set(words_of(heading.group)) <= _OF_A_WALL
    is_vague = words <= {"result", "as", "gauge", "current", "present", "found", "remaining", "wt"}
    return bool(heading.unit) or not is_vague


def _with_points(mapping: Mapping, headings: Sequence[Heading]) -> Mapping:
    """Beside numbered points, a "Location" that several of them share says only where they are."""
    place = next((each for each in headings if mapping.get(each.index) == "location"), None)
    point = next((each for each in headings if each.index not in mapping and _POINT_NAMES.key_of(each)), None)
    if not place or not point or _POINT_NAMES.key_of(place):
        return mapping
    if "part" not in mapping.values():
        return mapping | {place.index: "part", point.index: "location"}
    if len(point.values) > len(place.values):
        return {index: key for index, key in mapping.items() if index != place.index} | {point.index: "location"}
    return mapping
