"""Text files: the encoding, the separator, then the rows."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from itertools import islice

from .cells import Cell, Sheet
from .findings import Findings, Limits, Refusal

SEPARATORS = ",;\t|"
ROWS_ABOVE_TABLE = 60
ENCODINGS = (
    ("cp1252", "Western European (Windows-1252)"),
    ("cp1250", "Central European (Windows-1250)"),
    ("cp1251", "Cyrillic (Windows-1251)"),
    ("cp1253", "Greek (Windows-1253)"),
    ("cp1254", "Turkish (Windows-1254)"),
    ("cp1255", "Hebrew (Windows-1255)"),
    ("cp1256", "Arabic (Windows-1256)"),
    ("cp1257", "Baltic (Windows-1257)"),
    ("cp874", "Thai (Windows-874)"),
    ("cp932", "Japanese (Shift JIS)"),
    ("gb18030", "Simplified Chinese (GBK)"),
    ("cp950", "Traditional Chinese (Big5)"),
    ("cp949", "Korean (EUC-KR)"),
    ("cp850", "Western European (DOS)"),
    ("mac_roman", "Western European (Mac)"),
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western text has an accent here and there. Runs of them, bytes that Windows-1252 lacks, symbols inside
# words and pieces of UTF-8 all mean another code page.
_NOT_WESTERN = re.compile(
    rb"[\x80-\x9f\xa1-\xff]{4}|[\xc0-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[\xc2\xc3][\x80-\xbf]"
    rb"|[a-z][\x82-\x84\x86-\x89\x8e\xa1\xa3-\xa8\xb3\xb9\xbf][a-z]"
)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x1a]")
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_RULE = re.compile(r"[ :+]*+[-=]{3}[-=+: ]*")
_GUARDED_FORMULA = re.compile(r"'+[=+\-@\t\r]")

csv.field_size_limit(max(csv.field_size_limit(), 1_000_000))


def read_delimited(data: bytes, limits: Limits, findings: Findings, score: Callable[[list[Cell]], int]) -> Sheet:
    """`score` says how much a row looks like the expected header, which settles the separator."""
    text = decode(data, findings)
    sample = text[:100_000]
    if len(_BINARY.findall(sample)) > 4 + len(sample) / 20:
        raise Refusal("This is neither a workbook nor a text file with separated values.")
    if re.match(r"\s*(<(\?xml|!doctype|html|table)|\{\s*\"|\[\s*\{|\{\\rtf)", sample, re.IGNORECASE):
        raise Refusal("This is a web page, XML, JSON or RTF, not a sheet. Save the table as .xlsx or .csv.")
    declared = _SEPARATOR_LINE.match(sample)
    separator = declared[1] if declared and declared[1] in SEPARATORS else _separator(sample, score)
    rows = _rows(text, separator, limits)
    if declared:
        del rows[0]  # A spreadsheet does not show this line, so it has no row number.
    for row in rows[:3] + rows[-3:]:
        if len(row) == 1 and row[0].startswith("```"):
            row.clear()
    if separator == "|":  # A printed list, as SAP saves one, has rules between its parts.
        rows = [[] if _RULE.fullmatch("".join(row)) else row for row in rows]
    if re.search(r"'[=+\-@\t\r]", text):
        rows = [[cell[1:] if _GUARDED_FORMULA.match(cell) else cell for cell in row] for row in rows]
    return Sheet("", rows, separator=separator)  # type: ignore[arg-type]


def decode(data: bytes, findings: Findings) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data[:2000])
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise Refusal("The file is damaged: it is not the Unicode text that it starts as.") from None
    doubt = _NOT_WESTERN.search(data, 0, 4_000_000)
    answer = findings.ask(
        "encoding",
        "The file is not UTF-8. In which encoding was it saved?",
        ENCODINGS,
        default=None if doubt else "cp1252",
        row=data.count(b"\n", 0, doubt.start()) + 1 if doubt else None,
    )
    try:
        return data.decode(answer or "latin-1")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        findings.error(f"The text is not in the encoding {answer}. Choose another, or save it as UTF-8.", line)
        return data.decode("latin-1")


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _separator(sample: str, score: Callable[[list[Cell]], int]) -> str:
    def merit(separator: str) -> tuple[int, int, int]:
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
        rows = list(islice(reader, ROWS_ABOVE_TABLE))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        width, alike = widths.most_common(1)[0] if widths else (0, 0)
        return max((score(list(row[:200])) for row in rows), default=0), alike, width

    return max(SEPARATORS, key=merit)


def _rows(text: str, separator: str, limits: Limits) -> list[list[str]]:
    if text.count(separator) > limits.cells:
        raise limits.too_many_cells()
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")  # A quarter of a StringIO's memory.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    nothing: list[str] = []
    rows: list[list[str]] = []
    filled = widest = 0
    try:
        for row in reader:
            if not any(row):
                row = nothing
            elif len(row) > limits.columns:
                if any(row[limits.columns :]):
                    raise limits.too_many_columns()
                del row[limits.columns :]
            filled += bool(row)
            rows.append(row)
            if filled > limits.rows + ROWS_ABOVE_TABLE or len(rows) - filled > 1_100_000:
                raise limits.too_many_rows()
            widest = max(widest, len(row))
        if filled * widest > limits.cells:
            raise limits.too_many_cells()
    except csv.Error as error:
        why = (
            "a cell is too long" if "limit" in str(error) else 'a quotation mark (") is not closed, or text follows it'
        )
        raise Refusal(f"Row {len(rows) + 1} cannot be read: {why}.") from None
    return rows
