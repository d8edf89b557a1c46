"""Writes small .xlsb workbooks, which no library does."""

import io
import struct
import zipfile

OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
GENERAL, PERCENT, DAY = range(3)


def record(kind, *parts):
    body = b"".join(parts)
    return small_number(kind) + small_number(len(body)) + body


def small_number(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + small_number(number >> 7)


def text(words):
    return struct.pack("<I", len(words)) + words.encode("utf-16-le")


def cell(column, value):
    """A text, a number, a number with its style, or a number with "=" for a formula's result or "#" for an error."""
    value, mark = value if isinstance(value, tuple) else (value, GENERAL)
    place = struct.pack("<II", column, mark if isinstance(mark, int) else GENERAL)
    if isinstance(value, str):
        return record(6, place, text(value))
    if mark == "#":
        return record(3, place, bytes([value]))
    if mark == "=":
        return record(9, place, struct.pack("<dHI", value, 0, 3), b"\x1e\x01\x00", bytes(4))
    return record(5, place, struct.pack("<d", value))


def links(*targets):
    lines = (f'<Relationship Id="{kind}" Type="{OFFICE}/{kind}" Target="{target}"/>' for kind, target in targets)
    return f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{"".join(lines)}</Relationships>'


def xlsb(rows, merges=(), calculated=True):
    """`rows` holds each row's cells by its index."""
    data = [
        record(0, struct.pack("<IIHBBBI", row, 0, 300, 0, 0, 0, 0)) + b"".join(cell(*each) for each in enumerate(cells))
        for row, cells in rows.items()
    ]
    merged = [record(176, struct.pack("<4I", *merge)) for merge in merges]
    styles = [record(47, struct.pack("<HH12x", 0, number_format)) for number_format in (0, 9, 14)]
    parts = {
        "_rels/.rels": links(("officeDocument", "xl/workbook.bin")),
        "xl/_rels/workbook.bin.rels": links(("worksheet", "worksheets/sheet1.bin"), ("styles", "styles.bin")),
        "xl/workbook.bin": b"".join([
            record(131), record(143), record(156, struct.pack("<II", 0, 1), text("worksheet"), text("Data")),
            record(144), record(157, struct.pack("<IIIdIH", 0, 1, 100, 0.001, 1, 0x6A + (not calculated))), record(132),
        ]),
        "xl/styles.bin": b"".join([record(278), record(617, struct.pack("<I", 3)), *styles, record(618), record(279)]),
        "xl/worksheets/sheet1.bin": b"".join([
            record(129), record(148, bytes(16)), record(145), *data, record(146),
            record(177, struct.pack("<I", len(merged))), *merged, record(178), record(130),
        ]),
    }  # fmt: skip
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return out.getvalue()
