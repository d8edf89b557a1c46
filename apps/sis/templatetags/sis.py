from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString

from apps.sis import wording
from apps.sis.verification import Outcome
from safetycalc.bands import band_of_sil

register = template.Library()

_TONES = {"passes": "ok", "fails": "danger", "incomplete": "warn", "no target": ""}

register.filter("duration", wording.duration)
register.filter("every", wording.every)
register.filter("target_text", wording.target_text)
register.filter("model_text", wording.model_text)
register.filter("chain_lines", wording.chain_lines)
register.filter("tags_text", wording.tags_text)
register.filter("testing_lines", wording.testing_lines)
register.filter("shortfall", wording.shortfall)
register.filter("sil_name", band_of_sil)


@register.filter
def tone(outcome: Outcome) -> str:
    return _TONES[outcome.status]


@register.simple_tag
def verdict(outcome: Outcome) -> SafeString:
    return format_html('<span class="badge verdict {}">{}</span>', tone(outcome), outcome.status.capitalize())
