"""Several items in one cell."""

import re

from apps.core.nothing import says_nothing

INDENT = "    "
_ITEM_END = re.compile(f"\n(?!{INDENT})")
_OWN_NUMBER = re.compile(r"^\d+\.(?: |$)")
_NUMBER = re.compile(r"(?:\(?\d{1,3}\)|\d{1,4}(?:\.\d{1,4})*\.(?=\s|[^\W\d])|\(?[a-z]\)(?=\s)|[•·▪●◦‣])\s*")
_OUTLINE = re.compile(r"\d{1,3}(?:\.\d{1,3}){2,}\s+")
_DASH = re.compile(r"[-–*]\s+")
_BAR = re.compile(r"[|¦](?![^()]{0,200}\))")
_MAGNITUDE = re.compile(r"(?:^|\s)\|[^\s|]{1,12}\|\s*[<>=≤≥]")
_QUOTED_LIST = re.compile(r"""\[\s*(?:(?:'[^']*'|"[^"]*")\s*(?:,\s*|(?=\])))*\]""")
_SEMICOLON = re.compile(r";(?![^()]{0,200}\))")


def join_items(items: list[str]) -> str:
    """A numbered list that `split_exactly` takes apart again, whatever the items hold."""
    return "\n".join(f"{number}. " + item.replace("\n", "\n" + INDENT) for number, item in enumerate(items, 1))


def split_exactly(text: str) -> list[str]:
    """
    >>> split_exactly(join_items(["- Trip; alarm", "Steps:\\n2. Vent"]))
    ['- Trip; alarm', 'Steps:\\n2. Vent']
    """
    items = _ITEM_END.split(text)
    items = [_OWN_NUMBER.sub("", item).replace("\n" + INDENT, "\n").strip() for item in items]
    return [item for item in items if item]


def split_items(text: str, semicolons: bool = True) -> list[str]:
    """The items of a cell, without their numbers or bullets.

    >>> split_items("1. LAH-102 alarm\\n2) Trip at\\n2.5 bar"), split_items("Alarm; Rounds"), split_items("1. A 2. B")
    (['LAH-102 alarm', 'Trip at 2.5 bar'], ['Alarm', 'Rounds'], ['A', 'B'])
    """
    if _QUOTED_LIST.fullmatch(text):  # As a program prints a list.
        text = "\n".join(item[1:-1] for item in re.findall("'[^']*'|\"[^\"]*\"", text))
    elif "|" in text or "¦" in text:
        text = text if _MAGNITUDE.search(text) else _BAR.sub("\n", text)
    lines = [line for line in map(str.strip, text.split("\n")) if line]
    if not lines:
        return []
    if _marker(lines[0]):
        items = _numbered(lines) if len(lines) > 1 else _numbered_in_line(lines[0])
    elif len(lines) > 1:
        dashes = all(_DASH.match(line) for line in lines)
        items = [_DASH.sub("", line, count=1) if dashes else line[_marker(line) :] for line in lines]
    else:
        items = _SEMICOLON.split(lines[0]) if semicolons else lines
    items = [item.strip().removesuffix(";").strip() for item in items]
    return [item for item in items if item and not says_nothing(item)]


def split_tags(text: str) -> list[str]:
    """
    >>> split_tags("PT-101, PT-102 / PV 101 A; n/a"), split_tags("P-101A/B")
    (['PT-101', 'PT-102', 'PV 101 A'], ['P-101A/B'])
    """
    tags = (tag.strip() for tag in re.split(r"[,;|\n]| / ", text))
    return [tag for tag in tags if not says_nothing(tag) and any(map(str.isalnum, tag))]


def _marker(line: str) -> int:
    match = _OUTLINE.match(line) or _NUMBER.match(line)
    return match.end() if match else 0


def _numbered(lines: list[str]) -> list[str]:
    items: list[list[str]] = []
    for line in lines:
        if length := _marker(line):
            items.append([line[length:]])
        else:
            items[-1].append(line)
    return [" ".join(item) for item in items]


def _numbered_in_line(line: str) -> list[str]:
    rest = line[_marker(line) :]
    items: list[str] = []
    if first := re.match(r"(\(?)1([.)])\s", line):
        before, after = map(re.escape, first.groups())
        while following := re.search(rf"\s{before}{len(items) + 2}{after}\s", rest):
            items.append(rest[: following.start()])
            rest = rest[following.end() :]
    return [*items, rest]
