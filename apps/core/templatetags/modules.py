from functools import cache
from pathlib import Path

from django import template
from django.apps import apps
from django.conf import settings
from django.utils.html import format_html_join
from django.utils.safestring import SafeString

register = template.Library()


@register.simple_tag
def preload_modules(*folders: str) -> SafeString:
    """Lets the browser fetch these static folders' modules at once, and not one level of imports after another."""
    urls = ((settings.STATIC_URL + name,) for folder in folders for name in _modules(folder))
    return format_html_join("", '<link rel="modulepreload" href="{}">', urls)


@cache
def _modules(folder: str) -> list[str]:
    root = Path(apps.get_app_config(folder.split("/")[0]).path) / "static"
    return [f"{folder}/{path.name}" for path in sorted(root.glob(f"{folder}/*.js"))]
