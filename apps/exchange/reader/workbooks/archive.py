"""The parts of a zipped workbook, unpacked within the limits."""

import copy
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from xml.etree import ElementTree

from ..findings import MB, Limits, Refusal
from .survey import DAMAGED, check_sheet_count

MOST_PARTS = 10_000

_HUGE_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']\+?0*[1-9]\d{7}|<!DOCTYPE""")


def check_directory(archive: zipfile.ZipFile, limits: Limits) -> None:
    entries = archive.infolist()
    names = {entry.filename.lower() for entry in entries}
    if len(entries) > MOST_PARTS or sum(entry.file_size for entry in entries) > limits.unpacked_bytes:
        raise limits.too_large_unpacked()
    if len(names) < len(entries) or any(entry.compress_type not in (0, 8) for entry in entries):
        raise Refusal(DAMAGED)


def entry_named(archive: zipfile.ZipFile, name: str) -> zipfile.ZipInfo | None:
    return next((entry for entry in archive.infolist() if entry.filename.lower() == name), None)


def small_part(archive: zipfile.ZipFile, name: str) -> bytes:
    """Empty if the workbook has no such part."""
    entry = entry_named(archive, name)
    if entry and entry.file_size > 40 * MB:
        raise Refusal(DAMAGED)
    return b"".join(chunks(archive, entry)) if entry else b""


def sheet_entries(
    archive: zipfile.ZipFile, links_part: str, links: dict[str, str], limits: Limits
) -> dict[str, zipfile.ZipInfo]:
    """The part that holds each sheet. `links` gives each sheet's name its id in the part named `links_part`."""
    entries = {entry.filename.lower(): entry for entry in archive.infolist()}
    targets = {
        link.get("Id"): link.get("Target", "") for link in ElementTree.fromstring(small_part(archive, links_part))
    }
    parts = {}
    for name, link in links.items():
        target = targets.get(link, "")
        part = posixpath.normpath(target if target.startswith("xl/") else posixpath.join("xl", target))
        if (part := part.lstrip("/").lower()) in entries:
            parts[name] = part
    check_sheet_count(len(parts), limits)
    if len(set(parts.values())) < len(parts):
        raise Refusal(DAMAGED)
    return {name: entries[part] for name, part in parts.items()}


def chunks(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    """A part, cut between rows. It may not unpack to more than the directory says."""
    unbounded = copy.copy(entry)
    unbounded.file_size += 2 * MB
    size, rest = 0, b""
    with archive.open(unbounded) as part:
        while chunk := part.read(MB):
            size += len(chunk)
            chunk = rest + chunk
            if size > entry.file_size or _HUGE_COUNT.search(chunk, 0, 4096):
                raise zlib.error("The part is not what it declares.")
            cut = chunk.rfind(b"row>") + 4
            cut = cut if cut > 3 else len(chunk)
            rest = chunk[cut:]
            yield chunk[:cut]
    yield rest
