"""The sheets of a PDF or an image. Only `child.py` may call this, as a file can make it crash or hang."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import pypdfium2 as pdfium
import pypdfium2.raw as raw
from PIL import Image, ImageOps

from apps.drawings.reading.lettering import Lettering
from apps.drawings.reading.pdf_text import take_lettering
from apps.drawings.reading.sheets import LONGEST_SIDE_PT, MOST_PIXELS, MOST_SHEETS, Unreadable
from apps.drawings.reading.tiles import Pixels

_IMAGE_FORMATS = ("PNG", "JPEG", "TIFF")
_FEWEST_PIXELS, _MOST_PIXELS_A_SIDE = 2400, 10_000
_PIXELS_A_LETTER = 22
_PIXELS_A_POINT_OF_A_SCAN = 300 / 72
_USUAL_DPI = 150
_OBJECTS_LOOKED_AT = 10_000
_BUSY_SEGMENTS = 5000


@dataclass
class PdfSheet:
    index: int
    count: int
    document: pdfium.PdfDocument
    page: pdfium.PdfPage

    @property
    def size(self) -> tuple[float, float]:
        return self.page.get_size()

    def lettering(self) -> Lettering:
        return take_lettering(self.page)

    def is_scan(self) -> bool:
        bounds = (each.get_bounds() for each in self._first_objects(raw.FPDF_PAGEOBJ_IMAGE))
        covered = sum((right - left) * (top - bottom) for left, bottom, right, top in bounds)
        return covered > self.size[0] * self.size[1] / 2

    def is_busy(self) -> bool:
        """Whether it has as many lines as a whole P&ID."""
        return sum(map(raw.FPDFPath_CountSegments, self._first_objects(raw.FPDF_PAGEOBJ_PATH))) > _BUSY_SEGMENTS

    def _first_objects(self, kind: int) -> Iterator[pdfium.PdfObject]:
        """Going through all would take seconds, and a scan lies under whatever was added to it."""
        return (each for each in islice(self.page.get_objects(), _OBJECTS_LOOKED_AT) if each.type == kind)

    def pixels(self, letter_size: float | None) -> Pixels:
        """Enough to read its lettering, whatever paper it was printed to."""
        longest = max(self.size)
        wanted = longest * (_PIXELS_A_LETTER / letter_size if letter_size else _PIXELS_A_POINT_OF_A_SCAN)
        return _scaled(self.size, min(max(wanted, _FEWEST_PIXELS), _MOST_PIXELS_A_SIDE) / longest)

    def band(self, pixels: Pixels, top: int, bottom: int) -> Image.Image:
        width, height = pixels
        bitmap = pdfium.PdfBitmap.new_native(width, bottom - top, raw.FPDFBitmap_BGR, rev_byteorder=True)
        bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, bottom - top)
        flags = raw.FPDF_ANNOT | raw.FPDF_REVERSE_BYTE_ORDER
        raw.FPDF_RenderPageBitmap(bitmap, self.page, 0, -top, width, height, 0, flags)
        return bitmap.to_pil()


@dataclass
class ImageSheet:
    index: int
    count: int
    size: tuple[float, float]
    picture: Image.Image

    def lettering(self) -> Lettering:
        return Lettering(*self.size, [])

    def is_scan(self) -> bool:
        return True

    def is_busy(self) -> bool:
        return False

    def pixels(self, letter_size: float | None) -> Pixels:
        return self.picture.size

    def band(self, pixels: Pixels, top: int, bottom: int) -> Image.Image:
        return self.picture.crop((0, top, pixels[0], bottom)).convert("RGB")


Source = PdfSheet | ImageSheet


def sources(path: Path, only: list[int] | None, begins: Callable[[int], None]) -> Iterator[Source]:
    with path.open("rb") as file:
        is_pdf = b"%PDF-" in file.read(1024)
    return (_pdf_sheets if is_pdf else _image_sheets)(path, only, begins)


def _scaled(size: tuple[float, float], scale: float) -> Pixels:
    return max(round(size[0] * scale), 1), max(round(size[1] * scale), 1)


def _wanted(count: int, only: list[int] | None) -> list[int]:
    if count > MOST_SHEETS:
        raise Unreadable(f"The file has more than {MOST_SHEETS:,} sheets. Split it into several.")
    return [index for index in range(count) if only is None or index in only]


def _open_pdf(path: Path) -> pdfium.PdfDocument:
    """Forms are never started, so that no script runs. This build of PDFium can neither run one nor fetch anything."""
    try:
        return pdfium.PdfDocument(path)
    except pdfium.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise Unreadable("The PDF is encrypted. Save a copy with no password, and upload that.") from None
        raise Unreadable("The PDF is damaged or empty. Export it again from the program that made it.") from None


def _pdf_sheets(path: Path, only: list[int] | None, begins: Callable[[int], None]) -> Iterator[Source]:
    with closing(_open_pdf(path)) as document:
        count = len(document)
    for index in _wanted(count, only):
        begins(index)
        # Opened for each sheet, since a document keeps all that it has parsed.
        with closing(_open_pdf(path)) as document:
            try:
                sheet = PdfSheet(index, count, document, document[index])
                if not 1 <= min(sheet.size) <= max(sheet.size) <= LONGEST_SIDE_PT:
                    raise Unreadable(f"Sheet {index + 1} has no size, or is longer than 5 m.")
            except pdfium.PdfiumError:
                raise Unreadable(f"Sheet {index + 1} is damaged. Export the PDF again.") from None
            yield sheet


def _image_sheets(path: Path, only: list[int] | None, begins: Callable[[int], None]) -> Iterator[Source]:
    Image.MAX_IMAGE_PIXELS = None
    warnings.simplefilter("ignore")
    try:
        file = Image.open(path, formats=_IMAGE_FORMATS)
        # The further frames of a PNG or a JPEG are animation and previews.
        count = getattr(file, "n_frames", 1) if file.format == "TIFF" else 1
    except (OSError, ValueError, TypeError, SyntaxError):
        raise Unreadable("This is not a PDF, PNG, JPEG or TIFF file. Print a CAD drawing to PDF first.") from None
    for index in _wanted(count, only):
        begins(index)
        try:
            file.seek(index)
            sheet = _image_sheet(file, index, count)
        except Unreadable:
            raise
        except (OSError, ValueError, TypeError, SyntaxError, EOFError):
            raise Unreadable(f"The picture of sheet {index + 1} is damaged. Scan or save it again.") from None
        yield sheet


def _image_sheet(file: Image.Image, index: int, count: int) -> ImageSheet:
    if file.width * file.height > MOST_PIXELS:
        raise Unreadable(f"Sheet {index + 1} has more than {MOST_PIXELS // 10**6} million pixels. Scan it coarser.")
    dpi = float(file.info.get("dpi", (0,))[0])
    longest = max(file.size) * 72 / (dpi if 100 <= dpi <= 2400 else _USUAL_DPI)
    picture = _on_white(file)
    if (step := -(-max(picture.size) // _MOST_PIXELS_A_SIDE)) > 1:
        picture = picture.reduce(step)
    picture = ImageOps.exif_transpose(picture)
    scale = min(max(longest, 72), LONGEST_SIDE_PT) / max(picture.size)
    return ImageSheet(index, count, (picture.width * scale, picture.height * scale), picture)


def _on_white(picture: Image.Image) -> Image.Image:
    if picture.has_transparency_data:
        colours = picture.convert("RGBA")
        paper = Image.new("RGB", picture.size, "white")
        paper.paste(colours, mask=colours)
        paper.info = {name: value for name, value in picture.info.items() if name == "exif"}
        return paper
    if picture.mode.startswith("I"):  # Sixteen bits, which converting would cut off and not scale.
        return picture.point(lambda value: value / 256).convert("L")
    return picture.convert("L" if picture.mode in ("1", "L") else "RGB")
