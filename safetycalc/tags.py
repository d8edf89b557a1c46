"""Equipment and instrument tags: when two spellings are one tag, and which control loop a tag belongs to."""

import re
from collections.abc import Container, Iterator

_SEPARATORS = re.compile(r"[\s_\-\u2010-\u2015\u2212]+")
_NOT_BETWEEN_DIGITS = re.compile(r"(?<![0-9])-|-(?![0-9])")
_ISA = re.compile(r"(?P<unit>[0-9]+(?:-[0-9]+)*)?(?P<letters>[A-Z]{1,6})(?P<number>[0-9]+)[A-Z0-9/.-]*")
_PIECE = re.compile(r"[^\W_]+")
_JOINT = re.compile(r" ?[_\-\u2010-\u2015\u2212/.]? ?")
_MOST_PIECES = 6

_RELIEF = {"PSV", "PRV", "PSE", "PVSV", "PVRV", "TSV", "TRV", "VRV", "SRV", "RV", "RD"}
# On-off valves are named for their duty, so their first letter is no measured variable.
_ON_OFF_VALVES = {"SDV", "BDV", "ESV", "ESDV", "MOV", "ROV", "SOV", "NRV", "XV", "XZV", "EBV"}
_EQUIPMENT = {"TK", "HX", "EX", "HE", "PU", "PMP", "VE", "DR", "CP", "FN", "FAN", "BL", "MX", "AG", "HTR"}
# ISA 5.1: the letters that may follow the measured variable.
_FUNCTION_LETTERS = set("ACDEFGHIJKLMQRSTVWXYZ")


def normalise(tag: str) -> str:
    """The form in which tags are compared: no case and no separators, except between digits.

    >>> normalise("PV-1018B"), normalise("pv 1018 b"), normalise("PT-101-1"), normalise("PT 1011")
    ('PV1018B', 'PV1018B', 'PT101-1', 'PT1011')
    """
    return _NOT_BETWEEN_DIGITS.sub("", _SEPARATORS.sub("-", tag.upper()))


def guess_kind(tag: str) -> str:
    """`instrument`, `valve`, `relief` or `equipment`, from the tag's letters.

    >>> [guess_kind(tag) for tag in ("TIC-1010", "TV-1010", "SDV-123", "PSV-101", "P-101", "102-C")]
    ['instrument', 'valve', 'valve', 'relief', 'equipment', 'equipment']
    """
    parts = _ISA.fullmatch(normalise(tag))
    letters = parts["letters"] if parts else ""
    if letters in _RELIEF:
        return "relief"
    if len(letters) < 2 or letters in _EQUIPMENT:
        return "equipment"
    if letters.endswith("V"):
        return "valve"
    return "instrument" if _FUNCTION_LETTERS.issuperset(letters[1:]) else "equipment"


def loop_of(tag: str) -> str | None:
    """The control loop that an ISA 5.1 tag suggests: its unit, its first letter and its number.

    >>> loop_of("TT-1010"), loop_of("tv 1010"), loop_of("10-PT-101"), loop_of("PSV-101"), loop_of("P-101")
    ('T-1010', 'T-1010', '10-P-101', None, None)
    """
    parts = _ISA.fullmatch(normalise(tag))
    if parts is None or parts["letters"] in _ON_OFF_VALVES or guess_kind(tag) not in ("instrument", "valve"):
        return None
    return "-".join(filter(None, (parts["unit"], parts["letters"][0], parts["number"])))


def find_tags(text: str, known: Container[str]) -> Iterator[tuple[int, int, str]]:
    """Start, end and normal form of each known tag in a text. The longest spelling wins.

    >>> list(find_tags("pv 1018 b sticks; see PT-101-1", {"PV1018B", "PV1018", "PT101"}))
    [(0, 9, 'PV1018B')]
    """
    pieces = [match.span() for match in _PIECE.finditer(text)]
    joints = [text[left[1] : right[0]] for left, right in zip(pieces, pieces[1:], strict=False)]  # noqa: RUF007

    def hyphenated(index: int) -> bool:
        """Whether the pieces around this joint are one name, as in PT-101-1, of which a part is no match."""
        return 0 <= index < len(joints) and joints[index] in "-_" and text[pieces[index][1] - 1].isdigit()

    first = 0
    while first < len(pieces):
        reach = first
        while reach < min(first + _MOST_PIECES - 1, len(joints)) and _JOINT.fullmatch(joints[reach]):
            reach += 1
        for last in range(reach, first - 1, -1):
            key = normalise(text[pieces[first][0] : pieces[last][1]])
            longer = hyphenated(last) and text[slice(*pieces[last + 1])].isdigit()
            prefixed = hyphenated(first - 1) and text[slice(*pieces[first - 1])].isdigit()
            if key in known and not longer and not prefixed:
                yield pieces[first][0], pieces[last][1], key
                first = last
                break
        first += 1
