"""Storing what was read from a sheet."""

from collections import defaultdict
from collections.abc import Sequence

from apps.core.database import insert_rows
from apps.core.writing import Batch, Edit
from apps.core.writing.validation import validate
from apps.drawings import reading
from apps.drawings.models import DrawingFile, Sheet, TagPlace

# As a share of the sheet. Two readings of one tag differ by less.
SAME_PLACE = 0.002


def keep_sheet(batch: Batch, file: DrawingFile, read: reading.Sheet) -> None:
    """A sheet that was read before keeps what people did to it, and a discarded one stays so."""
    sheet = Sheet.all_objects.filter(file=batch.current(file), index=read.index).first()
    if sheet is None:
        sheet = batch.create(_new_sheet(file, read))
        # The sheet's own audit entry counts them. One for each would bury the trail and flood open worksheets.
        insert_rows(TagPlace, _places(batch, sheet, read))
    elif sheet.deleted_at is None:
        _bring_up_to_date(batch, sheet, _places(batch, sheet, read))
        pixels = dict(zip(("width_px", "height_px"), read.pixels, strict=True))
        batch.update(sheet, {"problem": read.problem, "tags_read": len(read.tags), **pixels})


def _new_sheet(file: DrawingFile, read: reading.Sheet) -> Sheet:
    return Sheet(
        file=file,
        index=read.index,
        width_pt=read.width_pt,
        height_pt=read.height_pt,
        width_px=read.pixels[0],
        height_px=read.pixels[1],
        problem=read.problem,
        tags_read=len(read.tags),
        suggested_number=_fitted(read.number, 200),
        suggested_revision=_fitted(read.revision, 40),
        suggested_title=_fitted(read.title, 300),
    )


def _fitted(text: str, longest: int) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))[:longest]


def _places(batch: Batch, sheet: Sheet, read: reading.Sheet) -> list[TagPlace]:
    places = [
        TagPlace(
            plant=batch.plant,
            sheet=sheet,
            tag=_fitted(found.tag, 80),
            origin=TagPlace.Origin.READ,
            created_at=batch.now,
            updated_at=batch.now,
            **{name: round(min(max(getattr(found, name), 0), 1), 5) for name in ("x", "y", "width", "height")},
        )
        for found in read.tags
    ]
    if places:
        validate(batch.plant, places, [None] * len(places))
    return places


def _bring_up_to_date(batch: Batch, sheet: Sheet, found: Sequence[TagPlace]) -> None:
    """What a person placed, corrected or removed stands."""
    stored = list(TagPlace.all_objects.filter(sheet=sheet).exclude(origin=TagPlace.Origin.OUTDATED))
    as_read = [place for place in stored if place.origin == TagPlace.Origin.READ and not place.deleted_at]
    if gone := _without(as_read, found):
        batch.update_many([Edit(place, {"origin": TagPlace.Origin.OUTDATED}) for place in gone])
        batch.delete_many(gone)
    corrected = [place for place in stored if place.origin == TagPlace.Origin.HAND and not place.deleted_at]
    batch.create_many(new for new in _without(found, stored) if not any(_coincide(new, each) for each in corrected))


def _coincide(one: TagPlace, other: TagPlace) -> bool:
    return max(abs(one.x - other.x), abs(one.y - other.y)) < SAME_PLACE


def _without(places: Sequence[TagPlace], others: Sequence[TagPlace]) -> list[TagPlace]:
    by_key = defaultdict(list)
    for other in others:
        by_key[other.key].append(other)
    return [place for place in places if not any(_coincide(place, other) for other in by_key[place.key])]
