"""The tags and SIFs that the words of a cause or a layer name, whether or not anyone has linked them."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from safetycalc.lopa.data import Tag
from safetycalc.tags import find_tags, guess_kind, loop_of, normalise

_DASH = r"[-_\u2010-\u2015\u2212]"
_TAG = re.compile(
    rf"(?<![^\W_])(?P<stem>(?:[0-9]{{1,4}}{_DASH}?)?(?P<letters>[A-Za-z]{{1,6}})(?P<joint>{_DASH}| |)"
    rf"(?P<number>[0-9]{{1,6}}))(?P<suffix>(?:{_DASH}[0-9]{{1,4}})*(?:{_DASH}?[A-Za-z](?:/[A-Za-z])*)?)"
    r"(?![^\W_]|[.,][0-9])"
)
# ISA 5.1: a measured variable, and then a valve, a controller, a transmitter, an element, an alarm or a switch.
_INSTRUMENT = re.compile(r"[AFHLPSTVWXZ][DFQ]?(?:[IR]?C?V|[IR]?[CTEGY]|[IR]|[IR]?C?[AZS]{1,2}[HL]{0,3})")
_DEVICES = frozenset(["PSV", "PRV", "PSE", "PVSV", "PVRV", "TSV", "TRV", "SRV", "SDV", "BDV", "ESV", "ESDV", "MOV"])
# Words and abbreviations that stand before a number, and are no tag.
_NOT_TAGS = frozenset(
    re.findall(
        r"\w+",
        "AS AT ARE HAS WAS WE HIT PRE ASH WASH HALL WALL NO NODE STEP UNIT AREA ZONE CLASS TYPE REV "
        "SA SI SIF SIL SIS IPL PFD RRF LOPA HAZOP SOP API ISO IEC EN BS DIN ISA NFPA ASME ANSI DN PN NPS SCH IP",
    )
)
_QUANTITY = re.compile(r" ?(?:[%°]|(?:bar[ag]?|psi[ag]?|[km]pa|mm|m|kg|rpm|min\w*|hours?|years?)(?!\w))", re.IGNORECASE)
_PLACE = re.compile(
    r"\b(?:on|of|in|at|from|to|into|under|around|round|for)(?: the)?(?: [^\W\d]+){0,2} $", re.IGNORECASE
)
_SIBLING = re.compile(r"(?: ?[/&,] ?|,? (?:and|or) )([0-9]+)(?![^\W_]|[.,-][0-9A-Za-z])", re.IGNORECASE)
_NUMBER = re.compile(r"[0-9]+")
_ALL_BUT_LETTERS = re.compile(r"[\W\d_]+")
_DESIGNATOR = re.compile(rf"(?<![^\W_])((?:[0-9]+{_DASH}?)?[A-Za-z]+(?:{_DASH}| |)[0-9]+(?:{_DASH}?[0-9A-Za-z])*)")
_LEADING_ZEROS = re.compile(r"(?<![0-9])0+(?=[0-9])")


class Mention(NamedTuple):
    """`is_place` is set for equipment that only says where something is, as V-1 in “PSV-1 on V-1”.

    `is_device` is set where its letters are those of an instrument, a valve or a relief device.
    """

    name: str
    key: str
    is_place: bool
    is_device: bool


@lru_cache(maxsize=65_536)
def mentions(text: str) -> tuple[Mention, ...]:
    """What looks like a tag in a text, once each and in order.

    >>> [each.name for each in mentions("lic-201 or PSV 101A/B lifts at 120 bar of H2S, SIL 2, API-521")]
    ['LIC-201', 'PSV 101A', 'PSV 101B']
    """
    found: dict[str, Mention] = {}
    for match in _matches(text):
        before = text[max(match.start() - 60, 0) : match.start()]
        is_place = bool(before) and guess_kind(match["stem"]) == "equipment" and bool(_PLACE.search(before))
        for name in map(str.upper, _names(match)):
            key = normalise(name)
            if key not in found or not is_place:
                found[key] = Mention(name, key, is_place, _is_device(match["letters"].upper()))
    return tuple(found.values())


def _names(match: re.Match[str]) -> Iterator[str]:
    """One spelling may name several, as “P-101A/B” and “PT-101, 102 and 103” do."""
    stem, number, end = match["stem"], match["number"], match.end()
    first, *others = match["suffix"].split("/")
    yield from (stem + suffix for suffix in (first, *(first[:-1] + letter for letter in others)))
    while (sibling := _SIBLING.match(match.string, end)) and not _QUANTITY.match(match.string, sibling.end()):
        if not (len(sibling[1]) == len(number) > 1 and (sibling[0][0] == "/" or sibling[1][0] == number[0])):
            return
        yield stem.removesuffix(number) + sibling[1]
        end = sibling.end()


def without_tags(text: str) -> str:
    """
    >>> without_tags("LT-101 high alarm").split()
    ['high', 'alarm']
    """
    for match in reversed(list(_matches(text))):
        text = f"{text[: match.start()]} {text[match.end() :]}"
    return text


def _matches(text: str) -> Iterator[re.Match[str]]:
    start = 0
    while match := _TAG.search(text, start):
        if _is_tag(match):
            yield match
            start = match.end()
        else:  # Its number may be the unit of a tag, as in “of 10-PT-101”.
            start = match.end("letters")


def _is_device(letters: str) -> bool:
    return letters in _DEVICES or bool(_INSTRUMENT.fullmatch(letters))


def _is_tag(match: re.Match[str]) -> bool:
    """The less a spelling looks like a tag, the more its letters must."""
    letters, joint, digits = match["letters"].upper(), match["joint"], len(match["number"])
    if letters in _NOT_TAGS or (letters == "E" and match["stem"][0].isdigit() and digits < 3):
        return False
    known = _is_device(letters)
    if joint == " ":
        return known and (digits > 1 or len(letters) > 2) and not _QUANTITY.match(match.string, match.end())
    if joint:
        return known or match["letters"].isupper() or (len(letters) == 1 and digits > 1)
    return (known and (digits > 1 or len(letters) > 2)) or (match["letters"].isupper() and digits > 2)


def numbers_in(text: str) -> list[str]:
    """The runs of digits. Every spelling of a tag has the same, so they narrow a search for it."""
    return _NUMBER.findall(text)


@lru_cache(maxsize=65_536)
def main_number(name: str) -> str:
    """The longest run of digits, without leading zeros, or nothing.

    >>> main_number("10-PT-0101A"), main_number("Flare")
    ('101', '')
    """
    return max((_LEADING_ZEROS.sub("", number) for number in numbers_in(name)), key=len, default="")


@lru_cache(maxsize=65_536)
def _unit_and_rest(key: str) -> tuple[str, str]:
    short = _LEADING_ZEROS.sub("", key)
    rest = short.lstrip("0123456789-")
    return short.removesuffix(rest), rest


def may_be_one(one: Tag, other: Tag) -> bool:
    """Whether two tags, or their loops, differ only in leading zeros or in a unit that one leaves out.

    Two that are both registered are two.

    >>> [may_be_one(Tag("", "", "10PT101"), Tag("", "", key)) for key in ("PT101", "10PT0101", "20PT101")]
    [True, True, False]
    """
    if (one.id and other.id) or one.key == other.key or "" != one.loop == other.loop:
        return False
    for first, second in ((one.key, other.key), (one.loop, other.loop)):
        (unit, rest), (other_unit, other_rest) = _unit_and_rest(first), _unit_and_rest(second)
        if "" != rest == other_rest and (unit == other_unit or not (unit and other_unit)):
            return True
    return False


class TagNames:
    """Reads the tags in a text: those that the plant has registered, however they are built, and any others."""

    def __init__(self, registered: Mapping[str, Tag]) -> None:
        """`registered` is by the normal form of each tag and alias."""
        self._registered = registered
        self._by_number: dict[str, list[str]] = defaultdict(list)
        for key in registered:
            self._by_number[max(numbers_in(key), key=len, default="")].append(key)
        self._read: dict[str, list[tuple[Tag, Mention]]] = {}

    def of_cause(self, text: str) -> tuple[Tag, ...]:
        return tuple([tag for tag, _ in self._found(text)])

    def of_layer(self, name: str) -> tuple[Tag, ...]:
        """Without the equipment that it stands on: a fire under V-1 does not take out “PSV-1 on V-1”."""
        return tuple([tag for tag, mention in self._found(name) if not mention.is_place])

    def of_function(self, name: str) -> tuple[Tag, ...]:
        """A SIF's own number, such as ESD-1, is no tag."""
        return tuple([tag for tag, each in self._found(name) if (tag.id or each.is_device) and not each.is_place])

    def _found(self, text: str) -> list[tuple[Tag, Mention]]:
        if text not in self._read:
            seen = {each.key: each for each in mentions(text)}
            if unusual := self._unusual(text, seen):
                # “PV 1018” is only a part of the registered “PV 1018 B”.
                seen = {key: each for key, each in seen.items() if not any(key in other for other in unusual)}
                seen |= {key: Mention("", key, False, False) for key in unusual}
            tags = ((self._registered.get(key) or _unregistered(each), each) for key, each in seen.items())
            self._read[text] = list({tag.key: (tag, each) for tag, each in tags}.values())
        return self._read[text]

    def _unusual(self, text: str, seen: Container[str]) -> list[str]:
        """Registered tags that do not look like one. The full search is slow, so it runs only where one may be."""
        possible = [key for number in ("", *numbers_in(text)) for key in self._by_number.get(number, ())]
        if not any(key not in seen and _letters_of(key) in _letters_of(text) for key in possible):
            return []
        return [key for _, _, key in find_tags(text, self._registered) if key not in seen]


@lru_cache(maxsize=65_536)
def _letters_of(text: str) -> str:
    return _ALL_BUT_LETTERS.sub("", text).upper()


def _unregistered(mention: Mention) -> Tag:
    return Tag("", mention.name, mention.key, normalise(loop_of(mention.name) or ""))


class FunctionNames:
    """Tells which of a plant's SIFs a layer's name means.

    >>> names = FunctionNames({"a": "SIF-2 High level", "b": "SIF-20"})
    >>> names.meant_by("sif 02", "other"), names.meant_by("Trip by SIF-20", "sif"), names.meant_by("SIF-200", "sif")
    (('a',), ('b',), ())
    """

    def __init__(self, names_by_id: Mapping[str, str]) -> None:
        self._whole: dict[str, list[str]] = defaultdict(list)
        self._short: dict[str, list[str]] = defaultdict(list)
        for key, name in names_by_id.items():
            self._whole[_compared(name)].append(key)
            # A tag is no name for a whole SIF: an alarm or another trip may use the same instrument.
            if (match := _DESIGNATOR.match(name.strip())) and not any(each.is_device for each in mentions(match[0])):
                self._short[_compared(match[0])].append(key)
        self._exact = {name: key for key, name in names_by_id.items()}

    def meant_by(self, name: str, kind: str) -> tuple[str, ...]:
        """Several if the name is unclear. Among other words, a SIF's name counts only in a layer that may be a SIF."""
        if not self._whole:
            return ()
        if name in self._exact:
            return (self._exact[name],)
        if (key := _compared(name)) in self._whole or key in self._short:
            return self._named([key])
        return self._named(map(_compared, _DESIGNATOR.findall(name))) if kind in ("sif", "other") else ()

    def function_of(self, name: str, kind: str, linked: str | None = None) -> str | None:
        """The SIF that a layer is: the one that it is linked to, or else the only one that its name means."""
        return linked or (meant[0] if len(meant := self.meant_by(name, kind)) == 1 else None)

    def _named(self, keys: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(pk for key in keys for pk in self._whole.get(key, self._short.get(key, []))))


@lru_cache(maxsize=65_536)
def _compared(name: str) -> str:
    return _LEADING_ZEROS.sub("", normalise(name))
