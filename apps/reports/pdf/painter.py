"""Paints the shapes of `apps.core.charts.svg` straight onto a page.

WeasyPrint's own reader of SVG sets every letter by itself. That took half of a report's time, and left Arabic, Hindi
and Thai unjoined. A picture that holds anything else is still left to it.
"""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any
from xml.etree import ElementTree

from weasyprint import html
from weasyprint.images import SVGImage

from apps.core.charts.svg import shorten, text_width
from apps.reports.pdf.lettering import printable, reads_leftwards
from apps.reports.pdf.shaping import Line

# The element that stands for a picture in the HTML. Its `svg` attribute is set once that is parsed.
TAG = "chart-picture"

_SVG = "{http://www.w3.org/2000/svg}"
_GROUPS, _UNSEEN = {"svg", "g", "a"}, {"title", "desc"}
_SHAPES = {"rect", "circle", "line", "polyline", "polygon"}
_ATTRIBUTES = {
    *("x", "y", "width", "height", "rx", "cx", "cy", "r", "x1", "y1", "x2", "y2", "points", "transform"),
    *("fill", "fill-opacity", "stroke", "stroke-width", "stroke-dasharray", "stroke-linejoin"),
    *("font-size", "font-weight", "text-anchor", "font-family", "viewBox", "class", "role", "aria-label", "href"),
}
_PAINT = re.compile("none|#[0-9a-fA-F]{6}")
_MOVE = re.compile(r"(translate|rotate)\(([-\d.]+) ?([-\d.]*)\) ?")
_ANCHORS = {"start": 0, "middle": 0.5, "end": 1}
# How far along its tangents a Bézier curve's control points lie, for a quarter of a circle.
_ARC = 4 * (math.sqrt(2) - 1) / 3

Style = dict[str, str]

# The width and the painter of each label so far. They name the fonts of one document, which then clears them.
labels: dict[tuple[str, float, bool], tuple[float, Callable[[Any], None]]] = {}


def can_paint(tree: ElementTree.Element) -> bool:
    return all(
        node.tag.removeprefix(_SVG) in {*_GROUPS, *_UNSEEN, *_SHAPES, "text"}
        and _ATTRIBUTES.issuperset(node.attrib)
        and all(_PAINT.fullmatch(node.get(name, "none")) for name in ("fill", "stroke"))
        and not _MOVE.sub("", node.get("transform", ""))
        for node in tree.iter()
    )


@html.handler(TAG)
def _box_for(element: Any, box: Any, get_image: Any, base_url: str) -> list[Any]:
    tree = ElementTree.fromstring(element.get("svg"))
    if can_paint(tree):
        return [html.make_replaced_box(element, box, _Painting(tree))]
    for node in tree.iter(f"{_SVG}text"):
        node.text = printable(node.text or "")
    image = SVGImage(tree, base_url, get_image.keywords["url_fetcher"], get_image.keywords["context"])
    return [html.make_replaced_box(element, box, image)]


class _Painting:
    """An image, as WeasyPrint expects one."""

    def __init__(self, tree: ElementTree.Element) -> None:
        self.tree = tree
        self.width, self.height = map(float, tree.attrib["viewBox"].split()[2:])

    def get_intrinsic_size(self, *_: Any) -> tuple[float, float, float]:
        return self.width, self.height, self.width / self.height

    def draw(self, stream: Any, width: float, height: float, style: Any) -> None:
        self.stream, self.families = stream, style["font_family"]
        stream.transform(a=width / self.width, d=height / self.height)
        stream.stream.append(f"0 0 {self.width} {self.height} re W n")
        self._paint(self.tree, {"fill": "#000000", "stroke": "none"})

    def _paint(self, node: ElementTree.Element, inherited: Style) -> None:
        name, out = node.tag.removeprefix(_SVG), self.stream.stream
        if name in _UNSEEN:
            return
        style = inherited | node.attrib
        self.stream.push_state()
        out += _moves(node.get("transform", ""))
        if "fill-opacity" in style:
            self.stream.set_alpha(float(style["fill-opacity"]))
        if name in _GROUPS:
            for child in node:
                self._paint(child, style)
        elif name == "text":
            self._write(node, style)
        elif outline := _outline(name, node):
            out.append(_painted(outline, style | ({"fill": "none"} if name == "line" else {})))
        self.stream.pop_state()

    def _write(self, node: ElementTree.Element, style: Style) -> None:
        key = text, size, bold = node.text or "", float(style.get("font-size", 12)), style.get("font-weight") == "bold"
        if key not in labels:
            words = " ".join(printable(text).split())
            if len(words) > len(text):  # Code points take more room than the chart left for their characters.
                words = shorten(words, max(text_width(text, size), 9 * size), size)
            line = Line.of(words, self.families, size, bold, reads_leftwards(words))
            labels[key] = line.width, line.painter(self.stream)
        width, paint = labels[key]
        x, y = float(node.get("x", 0)) - width * _ANCHORS[style.get("text-anchor", "start")], float(node.get("y", 0))
        self.stream.stream.append(f"{_colour(style['fill'])} rg 1 0 0 1 {x:.2f} {y:.2f} cm")
        paint(self.stream)


def _moves(transform: str) -> Iterator[str]:
    for kind, first, second in _MOVE.findall(transform):
        if kind == "translate":
            yield f"1 0 0 1 {first} {second or 0} cm"
        else:
            cos, sin = math.cos(math.radians(float(first))), math.sin(math.radians(float(first)))
            yield f"{cos:.5f} {sin:.5f} {-sin:.5f} {cos:.5f} 0 0 cm"


def _outline(name: str, node: ElementTree.Element) -> str:
    def read(*names: str) -> list[float]:
        return [float(node.get(each, 0)) for each in names]

    if name == "rect":
        return _rounded(*read("x", "y", "width", "height", "rx"))
    if name == "circle":
        x, y, radius = read("cx", "cy", "r")
        return _rounded(x - radius, y - radius, 2 * radius, 2 * radius, radius)
    points = (
        read("x1", "y1", "x2", "y2") if name == "line" else map(float, node.get("points", "").replace(",", " ").split())
    )
    numbers = iter(points)
    pairs = [(x, y) for x, y in zip(numbers, numbers, strict=True) if math.isfinite(x + y)]
    path = " ".join(f"{x:.2f} {y:.2f} {'l' if index else 'm'}" for index, (x, y) in enumerate(pairs))
    return f"{path} h" if path and name == "polygon" else path


def _rounded(x: float, y: float, width: float, height: float, radius: float) -> str:
    if not (width > 0 and height > 0 and math.isfinite(x + y + width + height)):
        return ""
    radius = min(radius, width / 2, height / 2)
    if not radius:
        return f"{x:.2f} {y:.2f} {width:.2f} {height:.2f} re"
    path, near = list[str](), radius * (1 - _ARC)
    # Clockwise: each corner, and the direction in which the outline comes to it.
    for cx, cy, dx, dy in ((x, y, 0, -1), (x + width, y, 1, 0), (x + width, y + height, 0, 1), (x, y + height, -1, 0)):
        curve = (cx - dx * near, cy - dy * near, cx - dy * near, cy + dx * near, cx - dy * radius, cy + dx * radius)
        start = f"{cx - dx * radius:.2f} {cy - dy * radius:.2f} {'l' if path else 'm'}"
        path.append(f"{start} {' '.join(f'{each:.2f}' for each in curve)} c")
    return f"{' '.join(path)} h"


def _painted(outline: str, style: Style) -> str:
    filled, stroked = style["fill"] != "none", style["stroke"] != "none"
    pen = [f"{_colour(style['fill'])} rg"] if filled else []
    if stroked:
        pen.append(f"{_colour(style['stroke'])} RG {float(style.get('stroke-width', 1)):.2f} w")
        pen.append(f"[{style.get('stroke-dasharray', '').replace(',', ' ')}] 0 d")
        pen.append(f"{int(style.get('stroke-linejoin') == 'round')} j")
    return f"{' '.join(pen)} {outline} {'B' if filled and stroked else 'f' if filled else 'S' if stroked else 'n'}"


def _colour(written: str) -> str:
    return " ".join(f"{channel / 255:.3f}" for channel in bytes.fromhex(written[1:]))
