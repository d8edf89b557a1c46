"""SVG primitives in pixels, with y running down. Each returns safe markup and escapes what it is given.

Keyword arguments become presentation attributes: `stroke_width=2` is `stroke-width="2"`.
"""

import math
import re
from collections.abc import Iterable, Sequence

from django.utils.html import conditional_escape, escape
from django.utils.safestring import SafeString

ACCENT = "#1f5fa8"
INK = "#1c2530"
MUTED = "#5b6775"
GRID = "#dde2e8"
DANGER = "#b42318"
OK = "#1a7f4b"
WARN = "#b26a00"
WHITE = "#ffffff"
SERIES = (ACCENT, WARN, OK, "#7a4aa3", "#0e7c86", MUTED)

FONT = "Helvetica, Arial, Liberation Sans, DejaVu Sans, sans-serif"
DASHES = "5 4"

Attribute = str | float | None
Position = tuple[float, float]

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LOCAL_ADDRESS = re.compile(r"(/(?![/\\])|[#?])[^\x00-\x20]*")


def element(name: str, *children: str, tooltip: str = "", **attributes: Attribute) -> SafeString:
    """Any element. A child that is not already safe markup is escaped."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_attribute(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    content = (element("title", tooltip) if tooltip else "") + "".join(map(conditional_escape, children))
    return SafeString(f"<{name}{written}>{_NOT_XML.sub(' ', content)}</{name}>")


def figure(title: str, width: float, height: float, children: Iterable[str], description: str = "") -> SafeString:
    """The outer `<svg>`. The title and the description are what a screen reader says."""
    parts = list(children)
    return element(
        "svg",
        element("title", title),
        element("desc", description) if description else "",
        *parts,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {pixels(width)} {pixels(height)}",
        width=width,
        height=height,
        class_="chart",
        # The links inside an image are hidden from a screen reader.
        role="group" if any("<a " in part for part in parts) else "img",
        aria_label=title,
        font_family=FONT,
    )


def group(*children: str, **attributes: Attribute) -> SafeString:
    return element("g", *children, tooltip=str(attributes.pop("tooltip", "")), **attributes)


def link(href: str, *children: str) -> SafeString:
    """The children as a link within this site. With any other address, or none, they are drawn unlinked."""
    if _LOCAL_ADDRESS.fullmatch(href):
        return element("a", *children, href=href)
    return SafeString("".join(map(conditional_escape, children)))


def rect(x: float, y: float, width: float, height: float, **attributes: Attribute) -> SafeString:
    return _shape("rect", attributes, x=x, y=y, width=max(width, 0), height=max(height, 0))


def circle(x: float, y: float, radius: float, **attributes: Attribute) -> SafeString:
    return _shape("circle", attributes, cx=x, cy=y, r=radius)


def line(x1: float, y1: float, x2: float, y2: float, **attributes: Attribute) -> SafeString:
    return _shape("line", attributes, x1=x1, y1=y1, x2=x2, y2=y2, stroke=INK)


def polyline(points: Iterable[Position], **attributes: Attribute) -> SafeString:
    return _shape("polyline", attributes, points=_positions(points), fill="none", stroke=INK, stroke_linejoin="round")


def polygon(points: Iterable[Position], **attributes: Attribute) -> SafeString:
    return _shape("polygon", attributes, points=_positions(points))


def arrow(points: Sequence[Position], colour: str = MUTED, width: float = 1.5) -> SafeString:
    """A line through the points, with a head at the last."""
    (from_x, from_y), (x, y) = points[-2:]
    angle = math.atan2(y - from_y, x - from_x)
    barbs = [(x - 8 * math.cos(angle + turn), y - 8 * math.sin(angle + turn)) for turn in (-0.42, 0.42)]
    shaft = [*points[:-1], (x - 6 * math.cos(angle), y - 6 * math.sin(angle))]
    return group(polyline(shaft, stroke=colour, stroke_width=width), polygon([(x, y), *barbs], fill=colour))


def text(
    x: float, y: float, words: str, *, size: float = 12, anchor: str = "start", bold: bool = False, **more: Attribute
) -> SafeString:
    """One line of text whose middle is at height y. The anchor is `start`, `middle` or `end`."""
    # The baseline is shifted by hand because renderers disagree about `dominant-baseline`.
    placed: dict[str, Attribute] = {"x": x, "y": y + 0.35 * size, "font_size": size, "text_anchor": anchor, "fill": INK}
    tooltip = str(more.pop("tooltip", ""))
    drawn = element("text", words, tooltip="", **{**placed, "font_weight": "bold" if bold else None, **more})
    return group(drawn, tooltip=tooltip) if tooltip else drawn


def paragraph(
    x: float, y: float, words: str, width: float, *, lines: int = 3, size: float = 12, anchor: str = "middle",
    bold: bool = False, fill: str = INK,
) -> SafeString:  # fmt: skip
    """Text wrapped to a width and centred on height y."""
    rows = wrap(words, width, size * (1.07 if bold else 1), lines)
    top = y - (len(rows) - 1) * size * 0.6
    return group(
        *(
            text(x, top + i * size * 1.2, row, size=size, anchor=anchor, bold=bold, fill=fill)
            for i, row in enumerate(rows)
        )
    )


def box(
    x: float, y: float, width: float, height: float, words: str, *, colour: str = ACCENT, size: float = 12,
    dashed: bool = False, bold: bool = False,
) -> SafeString:  # fmt: skip
    """A tinted box with wrapped text. The whole text is its tooltip."""
    dashes = DASHES if dashed else None
    lines = max(1, int((height - 4) // (size * 1.2)))
    return group(
        rect(x, y, width, height, rx=4, fill=blend(WHITE, colour, 0.08), stroke=colour, stroke_dasharray=dashes),
        paragraph(x + width / 2, y + height / 2, words, width - 10, lines=lines, size=size, bold=bold),
        tooltip=words,
    )


def text_width(words: str, size: float = 12) -> float:
    """About how wide a line is, erring on the wide side."""
    return size * sum(map(_letter_width, words))


def shorten(words: str, width: float, size: float = 12) -> str:
    """The words, cut with an ellipsis if they are wider than this."""
    words = words[:400]
    if text_width(words, size) <= width:
        return words
    room = width / size - 1
    for index, letter in enumerate(words):
        room -= _letter_width(letter)
        if room < 0:
            return words[:index].rstrip() + "…"
    return words


def wrap(words: str, width: float, size: float = 12, lines: int = 3) -> list[str]:
    """The words in at most so many lines, each no wider than this."""
    rows: list[str] = []
    for word in words[:2000].split():
        if rows and (len(rows) == lines or text_width(f"{rows[-1]} {word}", size) <= width):
            rows[-1] += f" {word}"
        else:
            rows.append(word)
    return [shorten(row, width, size) for row in rows]


def blend(start: str, end: str, share: float) -> str:
    """The colour this share of the way from one `#rrggbb` to another."""
    share = min(max(share, 0), 1)
    pairs = zip(bytes.fromhex(start[1:]), bytes.fromhex(end[1:]), strict=True)
    return "#" + bytes(round(a + (b - a) * share) for a, b in pairs).hex()


def ink_on(colour: str) -> str:
    """Black or white, whichever reads better on a `#rrggbb`."""
    channels = [int(colour[at : at + 2], 16) / 255 for at in (1, 3, 5)]
    red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels)
    # WCAG relative luminance; black and white contrast equally at 0.179.
    return "#000000" if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.179 else WHITE


def pixels(value: float) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".")


def _letter_width(letter: str) -> float:
    if letter in "iljtfrI.,:;!|' ()-⁰¹²³⁴⁵⁶⁷⁸⁹⁻":
        return 0.36
    if letter in "mwMW@%…" or letter >= "\u2e80":
        return 1.0
    return 0.72 if letter.isupper() else 0.57


def _shape(name: str, attributes: dict[str, Attribute], **defaults: Attribute) -> SafeString:
    return element(name, tooltip=str(attributes.pop("tooltip", "")), **{**defaults, **attributes})


def _attribute(value: str | float) -> str:
    return escape(_NOT_XML.sub(" ", value)) if isinstance(value, str) else pixels(value)


def _positions(points: Iterable[Position]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
