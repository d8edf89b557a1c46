"""What the apps' pages are built from."""

from apps.core.pages.guards import PageRequest, next_url, plant_page, site_page
from apps.core.pages.layout import page_of, search_words

__all__ = ["PageRequest", "next_url", "page_of", "plant_page", "search_words", "site_page"]
