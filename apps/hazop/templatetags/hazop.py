from functools import cache
from pathlib import Path
from typing import Any

from django import template
from django.apps import apps
from django.conf import settings
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from apps.core.templatetags.ui import bg
from apps.hazop.tree import HazopRow

register = template.Library()


@register.simple_tag
def preload_worksheet() -> SafeString:
    """Lets the browser fetch the worksheet's modules at once, and not one level of imports after another."""
    return format_html_join(
        "", '<link rel="modulepreload" href="{}">', ((settings.STATIC_URL + name,) for name in _modules())
    )


@cache
def _modules() -> list[str]:
    roots = {
        folder: Path(apps.get_app_config(folder.split("/")[0]).path) / "static" for folder in ("core/grid", "hazop")
    }
    return [f"{folder}/{path.name}" for folder, root in roots.items() for path in sorted((root / folder).glob("*.js"))]


@register.simple_tag
def stage_cells(row: HazopRow | None, stage: str) -> SafeString:
    """A row's severity, likelihood and rank at one stage. A severity not for people alone names its receptor."""
    risk = row.risk.stages[stage] if row else None
    severities = risk.severities if risk else {}
    named = set(severities) != {"people"}
    codes = format_html_join(
        "\n", "<div>{}{}</div>", ((f"{name[0].upper()}:" * named, code) for name, code in severities.items())
    )
    rank = risk.rank if risk else None
    return format_html(
        '<td class="code">{}</td><td class="code">{}</td><td class="code rank {}">{}</td>',
        *(codes, risk.likelihood if risk else "", bg(rank.colour) if rank else "", rank.code if rank else ""),
    )


@register.filter
def column_count(stages: list[str]) -> int:
    return 5 + 3 * len(stages)


@register.filter
def ancestry(branch: Any) -> str:
    """Node › deviation › cause, as far as they lie above a branch."""
    names = []
    for parent in ("cause", "deviation", "node"):
        if hasattr(branch, parent):
            branch = getattr(branch, parent)
            names.append(branch.text)
    return " › ".join(reversed(names))
