"""The last column of an exported worksheet, which lets it import back as the same study.

Beside each line it has the ids of that line's rows. Below the last line it has, as JSON cut into pieces that fit a
cell, whatever the worksheet does not show: the criteria, the team, the LOPA and so on.

Format 2 added `audit` and `unlisted`, and lines for recommendations that no row lists. Format 1 reads as it is.
"""

import json
import zlib
from collections.abc import Iterator
from typing import Annotated, Any

import pydantic

from apps.core.json_input import read_json
from apps.exchange.reader import Refusal, Table

from .hazop_columns import DATA

FORMAT = 2
PIECE = 30_000
_PIECE_MARK = "study|"
_CHANGED = "The column “SafetyWeb data” was changed after the export. Export again, or leave that column out."

Links = dict[str, Any]
"""Empty for a line that was not exported."""


class _Line(pydantic.BaseModel):
    path: list[str]
    """The ids of the node, deviation, cause and consequence, as far as the line has them. It may have none."""
    safeguards: list[str] = []
    recommendations: list[str] = []
    unshown: list[str] = []
    """Those of the two lists that were too long for a cell."""
    inherited: str = ""
    """The likelihood that the line shows, if it is the cause's."""


class Appendix(pydantic.BaseModel):
    format: int = FORMAT
    study: dict[str, Any] = {}
    criteria: dict[str, Any] | None = None
    records: dict[str, dict[str, dict[str, Any]]] = {}
    """By part, then by id."""
    audit: tuple[Annotated[int, pydantic.Field(ge=0, lt=2**62)], str] | None = None
    """The sequence and hash of the plant's last audit entry, from which a later import knows what was exported."""
    unlisted: list[str] | None = None
    """The safeguards that no line lists."""


def line_cell(path: list[str], **others: Any) -> str:
    return json.dumps({"path": path} | {name: value for name, value in others.items() if value}, separators=(",", ":"))


def pieces(appendix: Appendix) -> Iterator[str]:
    # ASCII, and closed by a bar, so that no change of encoding or trimming of spaces can touch it.
    text = json.dumps(appendix.model_dump(), separators=(",", ":")).replace("\x7f", "\\u007f")
    check = zlib.crc32(text.encode())
    for number, start in enumerate(range(0, len(text), PIECE)):
        yield f"{_PIECE_MARK}{number:06}|{check:08x}|{text[start : start + PIECE]}|"


def read_appendix(table: Table) -> tuple[Appendix, list[Links | None]]:
    """The appendix, and for each line its links, or None if the line is a piece of the appendix."""
    links: list[Links | None] = []
    found = []
    for index, text in enumerate(table.texts(DATA)):
        if text.startswith(_PIECE_MARK):
            found.append(text[:-1].split("|", 3))
            links.append(None)
            continue
        try:
            links.append(_Line.model_validate_json(text).model_dump() if text else {})
        except pydantic.ValidationError:
            table.error(index, DATA, _CHANGED)
            links.append({})
    if not found:
        return Appendix(), links
    text = "".join(piece[-1] for piece in sorted(found))
    if found[0][2:3] != [f"{zlib.crc32(text.encode()):08x}"]:
        raise Refusal(_CHANGED)
    try:
        appendix = Appendix.model_validate(read_json(text))
    except ValueError:
        raise Refusal(_CHANGED) from None
    if appendix.format > FORMAT:
        raise Refusal("A newer version of SafetyWeb made this export. Upgrade, or leave out its last column.")
    return appendix, links
