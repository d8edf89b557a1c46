from typing import Any

from django import template

from apps.core.numbers import format_number
from apps.core.templatetags.ui import explain
from apps.sis.wording import figure_text, target_text

register = template.Library()


@register.filter
def money(amount: float | str | None) -> str:
    """Whole units of whatever currency the prices are in."""
    if amount is None or isinstance(amount, str):
        return format_number(None)
    return format_number(amount) if abs(amount) < 100 else f"{amount:,.0f}"


@register.filter
def change(amount: float | None) -> str:
    if amount is None or abs(amount) < 0.5:
        return money(amount and 0)
    return f"{'+' if amount > 0 else '−'}{money(abs(amount))}"


@register.filter
def pairs(mapping: dict[str, Any]) -> list[tuple[str, Any]]:
    """`mapping.items` would find a device that is named “items”."""
    return list(mapping.items())


@register.simple_tag
def worked(working: Any, text: str) -> str:
    """A figure that opens its working."""
    if not working:
        return text
    return explain(working if isinstance(working, list | tuple) else [working], text)


register.filter("target_words", target_text)
register.filter("figure_words", figure_text)
