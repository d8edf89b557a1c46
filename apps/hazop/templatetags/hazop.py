from typing import Any

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from apps.core.templatetags.ui import bg
from apps.hazop.tree import HazopRow

register = template.Library()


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
