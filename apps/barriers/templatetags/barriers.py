"""A barrier's state and a hazard's figures, as every page shows them."""

from typing import Any
from urllib.parse import urlencode

from django import template
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from apps.core.numbers import format_number
from apps.core.templatetags.ui import explain
from safetycalc.residual.protection import ROUNDING

register = template.Library()

# Each state has its own outline and its own sign, so that none depends on colour.
_MARKS = {
    "healthy": ("M10 1a9 9 0 1 0 0 18a9 9 0 0 0 0-18", "#16703f", "#16703f", "M5.5 10.5l3 3l6-7", "#fff"),
    "degraded": ("M10 1.5l9 16.5h-18z", "#f5b81f", "#8a5300", "M10 7.5v4.5m0 3v.2", "#1c2530"),
    "out": ("M1.5 1.5h17v17h-17z", "#b42318", "#b42318", "M6 6l8 8m0-8l-8 8", "#fff"),
    "unwatched": ("M10 .8l9.2 9.2l-9.2 9.2l-9.2-9.2z", "#fff", "#5b6775", "M8 8.2a2 2 0 1 1 2 2v1m0 2.8v.2", "#3c4856"),
}
_STANDINGS = {
    "past-limit": ("danger", "Past its limit"),
    "over-now": ("warn", "Over TMEL now"),
    "unknown": ("", "Not known"),
    "within": ("ok", "Within its limit"),
}


@register.simple_tag
def state_shape(state: str) -> SafeString:
    return format_html(
        '<svg class="state-shape" width="16" height="16" viewBox="0 0 20 20" aria-hidden="true">'
        '<path d="{}" fill="{}" stroke="{}" stroke-width="1.2" stroke-linejoin="round"/>'
        '<path d="{}" fill="none" stroke="{}" stroke-width="2" stroke-linecap="round"/></svg>',
        *_MARKS[state],
    )


@register.simple_tag
def state_mark(state: str) -> SafeString:
    return format_html('<span class="state-mark">{} {}</span>', state_shape(state), state.capitalize())


@register.filter
def standing_name(standing: str) -> str:
    return _STANDINGS[standing][1]


@register.simple_tag
def standing_badge(standing: str, unwatched_share: float | None = None) -> SafeString:
    """One that rests on unwatched barriers is not known to be fine."""
    shown = ("", "Within, if claims hold") if standing == "within" and unwatched_share else _STANDINGS[standing]
    return format_html('<span class="badge {}">{}</span>', *shown)


@register.filter
def times(ratio: float | None) -> str:
    """A frequency over the tolerable one."""
    return "not known" if ratio is None else f"{format_number(ratio)}\u00a0×"


@register.filter
def is_over(ratio: float | None) -> bool:
    return ratio is not None and ratio > ROUNDING


@register.simple_tag(takes_context=True)
def worked(context: Any, text: str, **which: str) -> SafeString:
    """A figure of the live picture that opens its working."""
    return explain(f"{reverse('barriers:working', args=[context['plant'].code])}?{urlencode(which)}", text)
