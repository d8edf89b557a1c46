from django import template
from django.utils.html import format_html

from apps.core.models import Plant
from apps.lopa import wording
from apps.maintenance import selectors
from safetycalc.lopa.closure import Closure

register = template.Library()
register.filter("times_tmel", wording.times_tmel)


@register.simple_tag
def closure_badge(closure: Closure) -> str:
    tone, text = wording.closure_tone(closure), wording.closure_text(closure)
    return format_html('<span class="badge {}" title="{}">{}</span>', tone, closure.why, text)


@register.inclusion_tag("lopa/parts/silent_feeds.html")
def silent_feeds(plant: Plant) -> dict[str, list[str]]:
    return {"names": [feed.name for feed in selectors.silent_feeds(plant)]}
