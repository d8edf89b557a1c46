"""From a report's parts to one PDF.

WeasyPrint holds a whole document's layout in memory, so a long report is drawn in runs, which are then joined and
numbered. Time and memory then grow with the length and no faster.
"""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.safestring import mark_safe
from pypdf import PdfWriter
from pypdf.annotations import Link
from pypdf.generic import ArrayObject, DecodedStreamObject, DictionaryObject, NameObject

from apps.core.snapshots import Part
from apps.reports.contents import Report
from apps.reports.layout import Heading, lay_out, lay_out_each

# Layout needs about 20 kB for each element.
ELEMENTS_IN_A_RUN = 6000
_MOST_SUBHEADINGS = 150
_LONG_WORD = 22
# Half of a chart's elements, and paper cannot show them.
_TOOLTIP = re.compile(r"<title>[^<]*</title>")
_NOT_TEXT = re.compile(r"<svg.*?</svg>|<style.*?</style>|<[^>]*>", re.DOTALL)


def draw(report: Report, progress: Callable[[float, str], None] = lambda *_: None) -> bytes:
    writer, context = PdfWriter(), report.context()
    headings: list[Heading] = []
    with timezone.override(report.snapshot["plant"]["time_zone"]):
        runs = [render_to_string("reports/body.html", {**context, "parts": run}) for run in _runs(report.parts())]
        progress(0.1, "Drawing the pages")
        for done, pages in enumerate(lay_out_each(runs), 1):
            headings += [replace(each, page=each.page + len(writer.pages)) for each in pages.headings]
            writer.append(io.BytesIO(pages.pdf), import_outline=False)
            progress(0.1 + 0.85 * done / len(runs), f"{len(writer.pages):,} pages are drawn")
        _put_front(writer, context, headings)
    _number_pages(writer)
    writer.add_metadata({"/Title": f"{report.title}: {report.snapshot['subject']['title']}", "/Creator": "SafetyWeb"})
    result = io.BytesIO()
    writer.write(result)
    return result.getvalue()


def _runs(parts: Iterable[Part]) -> Iterator[list[tuple[Part, str, bool]]]:
    """Each part with its markup, and whether that holds a very long word."""
    run: list[tuple[Part, str, bool]] = []
    size = 0
    for part in parts:
        markup = mark_safe(_TOOLTIP.sub("", render_to_string(part.template, dict(part.context))))
        elements = markup.count("</") + markup.count("/>")
        if run and size + elements > ELEMENTS_IN_A_RUN:
            yield run
            run, size = [], 0
        run.append((part, markup, max(map(len, _NOT_TEXT.sub(" ", markup).split()), default=0) > _LONG_WORD))
        size += elements
    if run:
        yield run


def _put_front(writer: PdfWriter, context: dict[str, Any], headings: list[Heading]) -> None:
    """The cover and the contents, whose own length moves every page number that they give."""
    listed = [each for each in headings if each.level == 1 or len(headings) <= _MOST_SUBHEADINGS]
    length, front = 2, None
    while front is None or front.count != length:
        length = front.count if front else length
        entries = [(each, each.page + length + 1) for each in listed]
        front = lay_out(render_to_string("reports/front.html", {**context, "entries": entries}))
    writer.merge(0, io.BytesIO(front.pdf), import_outline=False)
    for index, each in enumerate(listed):
        page, place = front.anchors[f"entry-{index}"]
        writer.add_annotation(page, Link(rect=place, target_page_index=each.page + length))
    chapter = None
    for each in headings:
        parent = chapter if each.level > 1 else None
        entry = writer.add_outline_item(title=each.title, page_number=each.page + length, parent=parent, is_open=False)
        chapter = entry if each.level == 1 else chapter


def _number_pages(writer: PdfWriter) -> None:
    """Write "Page 3 of 40" ahead of each page's own drawing, which need not be parsed for that."""
    names = {"/Type": "/Font", "/Subtype": "/Type1", "/BaseFont": "/Helvetica"}
    font = DictionaryObject({NameObject(key): NameObject(value) for key, value in names.items()})
    pages: Any = list(writer.pages)
    for number, page in enumerate(pages[1:], 2):
        text = f"Page {number} of {len(pages)}"
        # Helvetica at 7.5 pt: a digit is 4.17 pt wide, and the rest of the text 30.02 pt. The margin is 15 mm.
        left = float(page.mediabox.width) - 42.5 - 30.02 - 4.17 * sum(map(str.isdigit, text))
        stamp = DecodedStreamObject()
        stamp.set_data(f"q .36 .4 .46 rg BT /PageNumber 7.5 Tf {left:.1f} 20.1 Td ({text}) Tj ET Q\n".encode())
        page["/Resources"].setdefault(NameObject("/Font"), DictionaryObject()).get_object()[
            NameObject("/PageNumber")
        ] = font
        page[NameObject("/Contents")] = ArrayObject([writer._add_object(stamp), page.raw_get("/Contents")])
