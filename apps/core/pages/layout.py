from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest
from django.urls import reverse

from apps.core.hooks import plant_menu
from apps.core.roles import Need

GROUPS = ("Studies", "Protection", "Integrity", "Records", "Plant")


def layout(request: Any) -> dict[str, Any]:
    """The context of every page: `plant`, `may.edit` and its like, and the plant's menu."""
    plant = getattr(request, "plant", None)
    if plant is None:
        return {}
    may = {need.name.lower(): request.actor.can(need, plant) for need in Need}
    return {"plant": plant, "may": may, "menu": lambda: _menu(request)}


def _menu(request: Any) -> list[tuple[str, list[dict[str, Any]]]]:
    links = [
        {"group": link.group, "label": link.label, "url": reverse(link.url_name, args=[request.plant.code])}
        for link in plant_menu
        if request.actor.can(link.need, request.plant)
    ]
    current = max((link["url"] for link in links if request.path.startswith(link["url"])), key=len, default=None)
    groups = [
        (group, [{**link, "current": link["url"] == current} for link in links if link["group"] == group])
        for group in GROUPS
    ]
    return [(group, entries) for group, entries in groups if entries]


def page_of(request: HttpRequest, rows: Any, size: int = 100) -> Page:
    """The page that `?page=` asks for. Show its links with `{% pager page %}`."""
    return Paginator(rows, size).get_page(request.GET.get("page"))


def search_words(request: HttpRequest) -> str:
    """What was typed in the page's search box, `?q=`, fit for a query."""
    return request.GET.get("q", "").replace("\x00", "").strip()[:200]
