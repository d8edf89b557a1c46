"""The process that opens a file. It takes one line of JSON, and answers with a few for each sheet."""

import json
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from apps.drawings.reading import tiles
from apps.drawings.reading.finding import Finder
from apps.drawings.reading.lettering import Lettering
from apps.drawings.reading.opening import Source, sources
from apps.drawings.reading.sheets import MOST_TAGS, Sheet, Unreadable
from apps.drawings.reading.title_block import title_block

_BY_HAND = "Nodes can still be marked on it, and tags placed by hand."
_SOME_BY_HAND = "so tags may be missing. Place those by hand."
_FEW_TAGS = 5


def _say(**message: Any) -> None:
    print(json.dumps(message), flush=True)


def _opened(request: dict[str, Any]) -> Iterator[Source]:
    return sources(Path(request["path"]), request["only"], lambda index: _say(begins=index))


def _read(request: dict[str, Any]) -> Iterator[Any]:
    finder = Finder(request["known"], request["pattern"])
    for source in _opened(request):
        lettering = source.lettering()
        block = title_block(lettering)
        tags = [] if lettering.is_nonsense else finder.tags(lettering, block.number)
        if len(tags) > MOST_TAGS:
            raise Unreadable(f"Sheet {source.index + 1} has more than {MOST_TAGS:,} tags.")
        pixels = source.pixels(lettering.usual_size)
        if request["tiles"]:
            tiles.write(tiles.archive_of(Path(request["tiles"]), source.index), pixels, source.band)
        problem = _problem(source, lettering, len(tags))
        yield asdict(Sheet(source.index, source.count, *source.size, tags, *block, problem, pixels))


def _problem(source: Source, lettering: Lettering, tags: int) -> str:
    """Why tags are, or may be, missing. That a few were read does not show that all were."""
    if lettering.is_nonsense:
        return f"This sheet's fonts give nonsense for its text, so no tags could be read. {_BY_HAND}"
    if source.is_scan():
        if tags:
            return f"This sheet is a scan. Only the text that was added to it could be read, {_SOME_BY_HAND}"
        return f"This sheet is a scan, so no tags could be read. {_BY_HAND}"
    if not lettering.words:
        return f"This sheet holds no text, only lines, so no tags could be read. {_BY_HAND}"
    if not tags:
        return f"Nothing on this sheet looks like a tag. Give the plant's tag pattern. {_BY_HAND}"
    if lettering.garbled:
        return f"Some of this sheet's text comes out as nonsense, {_SOME_BY_HAND}"
    if tags < _FEW_TAGS and source.is_busy():
        return f"This sheet has many lines and few tags. Its lettering may be drawn as lines, {_SOME_BY_HAND}"
    return ""


def _print(request: dict[str, Any]) -> Iterator[Any]:
    from apps.drawings.reading.printing import print_sheet

    for source in _opened(request):
        for order in request["orders"]:
            if order["index"] == source.index:
                print_sheet(source, Path(request["path"]), **order)
                yield order["into"]


def _limit_memory(most: int) -> None:
    """Windows has no such limit, and macOS may refuse it."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most, most))


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def main() -> None:
    request = json.loads(sys.stdin.buffer.readline())
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _limit_memory(request["memory"])
    try:
        for answer in {"read": _read, "print": _print}[request["task"]](request):
            _say(answer=answer)
    except Unreadable as error:
        _say(refused=str(error))
    except MemoryError:
        sys.exit(1)
    else:
        _say(done=True)


if __name__ == "__main__":
    main()
