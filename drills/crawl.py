"""Finds every kind of page by following links, so that a new page is tried by being linked to."""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from html.parser import HTMLParser
from urllib.parse import parse_qsl, urljoin, urlsplit

_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|(?<=/)[0-9a-f]{12,}(?=/)|(?<=/)\d+(?=/)")
_PLANT = re.compile(r"^/plants/[^/]+/(?!$)")
# The parameters whose value chooses a different page or file, and not just different rows.
_CHOICES = {"format", "content", "kind", "tab", "view"}


class _Links(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.found += [value for name, value in attrs if value and tag == "a" and name == "href"]
        self.found += [value for name, value in attrs if value and name == "data-url" and value.startswith("/")]


def kind_of(address: str, by_plant: bool = False) -> str:
    """The same for addresses that differ only in which rows they show."""
    parts = urlsplit(address)
    path = _ID.sub("ID", parts.path if by_plant else _PLANT.sub("/plants/CODE/", parts.path))
    return "&".join([path, *sorted(f"{name}={value}" for name, value in parse_qsl(parts.query) if name in _CHOICES)])


def crawl(html_of: Callable[[str], str], starts: Iterable[str] = ("/",), by_plant: bool = False) -> Iterator[str]:
    """Calls `html_of` for one address of each kind, or one in each plant, and yields it. It never leaves the site."""
    waiting = deque(starts)
    seen = {kind_of(address, by_plant) for address in waiting}
    while waiting:
        address, links = waiting.popleft(), _Links()
        links.feed(html_of(address))
        yield address
        for link in (urljoin(address, found).partition("#")[0] for found in links.found):
            if re.match("/(?![/\\\\])", link) and (kind := kind_of(link, by_plant)) not in seen:
                seen.add(kind)
                waiting.append(link)
