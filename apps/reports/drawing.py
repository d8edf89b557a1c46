"""From a report's parts to one PDF.

WeasyPrint holds a whole document's layout in memory, so a long report is drawn in runs, which are then joined and
numbered. Time and memory then grow with the length and no faster.
"""

import gc
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote, urlsplit

from django.conf import settings
from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils import timezone
from pypdf import PdfWriter
from pypdf.annotations import Link
from pypdf.generic import ArrayObject, DecodedStreamObject, DictionaryObject, NameObject
from weasyprint import HTML
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher, URLFetcherResponse

from apps.core.snapshots import Part
from apps.reports.contents import Report

# Layout needs about 20 kB for each element.
ELEMENTS_IN_A_RUN = 6000
# A name for relative addresses to resolve against. Nothing is ever fetched from it.
_BASE_URL = "https://report.invalid/"
_POINTS_PER_PIXEL = 0.75
_MOST_SUBHEADINGS = 150
_LONG_WORD = 22
_NOT_TEXT = re.compile(r"<svg.*?</svg>|<style.*?</style>|<[^>]*>", re.DOTALL)


class OwnFilesOnly(URLFetcher):
    """A report can load the application's static files, and nothing else from the disk or the network."""

    def fetch(self, url: str, headers: Any = None) -> URLFetcherResponse:
        name = unquote(urlsplit(url).path).removeprefix(settings.STATIC_URL)
        own = url.startswith(_BASE_URL + settings.STATIC_URL.lstrip("/")) and ".." not in name and name[:1] != "/"
        if not own or not (path := finders.find(name)):
            raise ValueError(f"A report may not load {url}.")
        with open(path, "rb") as file:
            return URLFetcherResponse(url, file.read(), {"Content-Type": "text/css"} if name.endswith(".css") else None)


@dataclass(frozen=True)
class Heading:
    level: int
    title: str
    page: int


def draw(report: Report, progress: Callable[[float, str], None] = lambda *_: None) -> bytes:
    with timezone.override(report.snapshot["plant"]["time_zone"]), _collecting_between_runs():
        parts, context, fonts = list(report.parts()), report.context(), FontConfiguration()
        writer, headings, done = PdfWriter(), [], 0
        for run in _runs(parts):
            progress(0.05 + 0.9 * done / len(parts), f"Drawing from page {len(writer.pages) + 1}")
            document = _lay_out("reports/body.html", {**context, "parts": run}, fonts)
            for number, page in enumerate(document.pages, len(writer.pages)):
                headings += [Heading(level, title, number) for level, title, *_ in page.bookmarks]
            writer.append(io.BytesIO(document.write_pdf()), import_outline=False)
            done += len(run)
            del document, page
            gc.collect()
        progress(0.95, "Numbering the pages")
        _put_front(writer, context, headings, fonts)
    _number_pages(writer)
    writer.add_metadata({"/Title": f"{report.title}: {report.snapshot['subject']['title']}", "/Creator": "SafetyWeb"})
    result = io.BytesIO()
    writer.write(result)
    return result.getvalue()


@contextmanager
def _collecting_between_runs() -> Iterator[None]:
    """Layout makes millions of objects that stay alive. Scanning them again and again took a third of the time."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _runs(parts: Iterable[Part]) -> Iterator[list[tuple[Part, str, bool]]]:
    """Each part with its markup, and whether that holds a very long word."""
    run: list[tuple[Part, str, bool]] = []
    size = 0
    for part in parts:
        markup = render_to_string(part.template, dict(part.context))
        elements = markup.count("</") + markup.count("/>")
        if run and size + elements > ELEMENTS_IN_A_RUN:
            yield run
            run, size = [], 0
        run.append((part, markup, max(map(len, _NOT_TEXT.sub(" ", markup).split()), default=0) > _LONG_WORD))
        size += elements
    if run:
        yield run


def _lay_out(template: str, context: dict[str, Any], fonts: FontConfiguration) -> Any:
    page = HTML(string=render_to_string(template, context), base_url=_BASE_URL, url_fetcher=OwnFilesOnly())
    return page.render(font_config=fonts, presentational_hints=True)


def _put_front(writer: PdfWriter, context: dict[str, Any], headings: list[Heading], fonts: FontConfiguration) -> None:
    """The cover and the contents, whose own length moves every page number that they give."""
    listed = [each for each in headings if each.level == 1 or len(headings) <= _MOST_SUBHEADINGS]
    length, front = 2, None
    while front is None or len(front.pages) != length:
        length = len(front.pages) if front else length
        entries = [(each, each.page + length + 1) for each in listed]
        front = _lay_out("reports/front.html", {**context, "entries": entries}, fonts)
    writer.merge(0, io.BytesIO(front.write_pdf()), import_outline=False)
    for number, page in enumerate(front.pages):
        for name, (left, top, right, bottom) in page.anchors.items():
            corners = (left, page.height - bottom, right, page.height - top)
            target = listed[int(name.removeprefix("entry-"))].page + length
            writer.add_annotation(number, Link(rect=_in_points(corners), target_page_index=target))
    chapter = None
    for each in headings:
        parent = chapter if each.level > 1 else None
        entry = writer.add_outline_item(title=each.title, page_number=each.page + length, parent=parent, is_open=False)
        chapter = entry if each.level == 1 else chapter


def _in_points(pixels: tuple[float, ...]) -> Any:
    return tuple(value * _POINTS_PER_PIXEL for value in pixels)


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
        stamp.set_data(f"q .36 .4 .46 rg BT /PageNumber 7.5 Tf {left:.1f} 21.5 Td ({text}) Tj ET Q\n".encode())
        page["/Resources"].setdefault(NameObject("/Font"), DictionaryObject()).get_object()[
            NameObject("/PageNumber")
        ] = font
        page[NameObject("/Contents")] = ArrayObject([writer._add_object(stamp), page.raw_get("/Contents")])
