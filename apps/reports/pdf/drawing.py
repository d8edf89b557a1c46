"""One PDF from a report: its runs of pages joined, with the cover, the contents, bookmarks and page numbers."""

import io
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from html import escape
from typing import Any

from django.utils import timezone
from pypdf import PdfWriter
from pypdf.annotations import Link
from pypdf.generic import ArrayObject, DecodedStreamObject, DictionaryObject, NameObject

from apps.core.charts.svg import shorten
from apps.reports.contents import Report
from apps.reports.pdf import fonts
from apps.reports.pdf.layout import Heading, lay_out, lay_out_each
from apps.reports.pdf.lettering import printable, reads_leftwards, tag
from apps.reports.pdf.markup import UPRIGHT_WIDTH, Block, Frame, blocks_of, heading, runs_of, text
from apps.reports.pdf.plates import add_plates

_MOST_SUBHEADINGS = 150


def draw(report: Report, progress: Callable[[float, str], None] = lambda *_: None) -> bytes:
    writer, frame = PdfWriter(), _frame(report)
    headings: list[Heading] = []
    with timezone.override(report.snapshot["plant"]["time_zone"]):
        runs, parts = [], list(report.parts())
        for run in runs_of(parts, frame):
            runs.append(run)
            progress(0.05, "Gathering the figures")
        progress(0.1, "Drawing the pages")
        with closing(lay_out_each(runs)) as drawn:
            for done, pages in enumerate(drawn, 1):
                headings += [replace(each, page=each.page + len(writer.pages)) for each in pages.headings]
                writer.append(io.BytesIO(pages.pdf), import_outline=False)
                progress(0.1 + 0.85 * done / len(runs), f"{len(writer.pages):,} pages are drawn")
        plates = [plate for part in parts for plate in part.plates]
        headings += add_plates(writer, plates, frame, lambda words: progress(0.95, words))
        _put_front(writer, frame, _cover(report), headings)
    _number_pages(writer, but_first=0 if report.short else 1, but_last=len(plates))
    writer.add_metadata({"/Title": f"{report.title}: {report.snapshot['subject']['title']}", "/Creator": "SafetyWeb"})
    result = io.BytesIO()
    writer.write(result)
    return result.getvalue()


def _one_line(words: str, width: float, size: float) -> str:
    """For a line that reads rightwards, whichever way these words do."""
    line = shorten(printable(" ".join(words.split())), width, size)
    return f"\u202b{line}\u202c" if reads_leftwards(line) else line


def _frame(report: Report) -> Frame:
    plant, subject = report.snapshot["plant"]["name"], report.snapshot["subject"]["title"]
    both = f"{_one_line(plant, 175, 7.5)} · {_one_line(subject, 225, 7.5)}"
    return Frame(
        fonts.families(report.text),
        subject=_one_line(plant, 400, 7.5) if subject == plant else both,
        title=report.title,
        status=f"{report.status} · SHA-256 {report.sha256[:16]}",
        watermark=report.watermark,
    )


def _cover(report: Report) -> list[Block]:
    if report.short:
        return []
    plant, subject = report.snapshot["plant"]["name"], report.snapshot["subject"]["title"]
    titles = (
        text("p", plant, UPRIGHT_WIDTH, "cover-plant", size=14),
        text("p", report.title, UPRIGHT_WIDTH, "cover-title", size=28, bold=True),
        text("p", "The whole plant" if subject == plant else subject, UPRIGHT_WIDTH, "cover-subject", size=16),
    )
    return [*map(Block, titles), *blocks_of(report.cover(), UPRIGHT_WIDTH)]


def _entry(index: int, listed: Heading, front_pages: int) -> Block:
    attributes = f' id="entry-{index}" data-page="{listed.page + front_pages + 1}"'
    title = escape(_one_line(listed.title, UPRIGHT_WIDTH - 45, 10 if listed.level == 1 else 9))
    return Block(tag("p", title, "entry", f"level-{listed.level}", attributes=attributes))


def _put_front(writer: PdfWriter, frame: Frame, cover: list[Block], headings: list[Heading]) -> None:
    """The cover and the contents, whose own length moves every page number that they give."""
    if not cover:
        return
    listed = [each for each in headings if each.level == 1 or len(headings) <= _MOST_SUBHEADINGS]
    length, front = 2, None
    while front is None or front.count != length:
        length = front.count if front else length
        entries = [_entry(index, each, length) for index, each in enumerate(listed)]
        front = lay_out(
            frame.around([("cover", cover), ("upright", [heading("Contents", 1, UPRIGHT_WIDTH), *entries])])
        )
    writer.merge(0, io.BytesIO(front.pdf), import_outline=False)
    for index, each in enumerate(listed):
        page, place = front.anchors[f"entry-{index}"]
        writer.add_annotation(page, Link(rect=place, target_page_index=each.page + length))
    chapter = None
    for each in headings:
        parent = chapter if each.level > 1 else None
        entry = writer.add_outline_item(title=each.title, page_number=each.page + length, parent=parent, is_open=False)
        chapter = entry if each.level == 1 else chapter


def _number_pages(writer: PdfWriter, but_first: int, but_last: int) -> None:
    """Write "Page 3 of 40" ahead of each page's own drawing, which need not be parsed for that."""
    names = {"/Type": "/Font", "/Subtype": "/Type1", "/BaseFont": "/Helvetica"}
    font = writer._add_object(DictionaryObject({NameObject(key): NameObject(value) for key, value in names.items()}))
    pages: Any = list(writer.pages)
    for number, page in enumerate(pages[but_first : len(pages) - but_last], but_first + 1):
        text = f"Page {number} of {len(pages)}"
        # Helvetica at 7.5 pt: a digit is 4.17 pt wide, and the rest of the text 30.02 pt. The margin is 15 mm.
        left = float(page.mediabox.width) - 42.5 - 30.02 - 4.17 * sum(map(str.isdigit, text))
        stamp = DecodedStreamObject()
        stamp.set_data(f"q .36 .4 .46 rg BT /PageNumber 7.5 Tf {left:.1f} 20.1 Td ({text}) Tj ET Q\n".encode())
        page["/Resources"].setdefault(NameObject("/Font"), DictionaryObject()).get_object()[
            NameObject("/PageNumber")
        ] = font
        page[NameObject("/Contents")] = ArrayObject([writer._add_object(stamp), page.raw_get("/Contents")])
