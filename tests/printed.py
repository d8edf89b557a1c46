"""What a report's parts say, without drawing them."""

from apps.core import document


def printed(*parts):
    """Their words, with each picture's SVG. Cells are parted by " | "."""
    return "\n".join(f"{part.title}\n" + "\n".join(_said(part.elements)) for part in parts)


def _said(elements):
    for element in elements:
        match element:
            case document.Keep(inside):
                yield from _said(inside)
            case document.Picture(svg):
                yield svg
            case document.Facts(pairs):
                yield from (f"{label}: {document.plain(value)}" for label, value in pairs)
            case document.Table(columns, rows, head):
                titles = [each if isinstance(each, str) else each.title for each in columns]
                for row in (*(head or [titles]), *rows):
                    yield " | ".join(document.plain(c.text if isinstance(c, document.Cell) else c) for c in row)
            case _:
                yield from map(document.plain, (getattr(element, "text", ""), *getattr(element, "items", ())))
