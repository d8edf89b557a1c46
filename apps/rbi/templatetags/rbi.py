"""Tags for figures in the units that the context's `units` holds."""

import json
from typing import Any

from django import template
from django.forms.utils import flatatt
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.text import capfirst, slugify

from apps.core.numbers import format_number
from apps.core.pages import cells
from apps.core.resource import resource_of
from apps.core.templatetags.ui import explain
from apps.rbi import display, plan_words
from apps.rbi.evaluation import Outcome
from apps.rbi.forms import plain_label
from apps.rbi.register import Record
from apps.rbi.units import quantity_of

register = template.Library()
register.filter("plan_warnings", plan_words.warnings)
for _words in (
    plan_words.instruction,
    plan_words.grade_asked,
    plan_words.timing,
    plan_words.urgency,
    plan_words.api_570,
):
    register.filter(_words.__name__, _words)
register.filter("needs", display.needs_of)
register.filter("at_location", display.at_location)


@register.simple_tag(takes_context=True)
def unit(context: Any, field: str) -> str:
    return context["units"].label(field)


@register.simple_tag(takes_context=True)
def number(context: Any, field: str, si: float | None) -> str:
    return context["units"].number(field, si)


@register.simple_tag(takes_context=True)
def amount(context: Any, field: str, si: float | None) -> str:
    return context["units"].text(field, si)


@register.filter
def doubt_about(outcome: Outcome, result: Record) -> str:
    return outcome.doubts.get(result["id"], "")


@register.filter
def level_letters(level: str) -> str:
    return display.LEVEL_LETTERS[level]


@register.simple_tag
def level_badge(level: str, text: str = "") -> SafeString:
    return format_html('<span class="risk level-{}">{}</span>', slugify(level), text or level)


@register.simple_tag
def category(result: Record) -> SafeString:
    if result["status"] == "unassessed":
        return format_html('<span class="badge warn">{}</span>', "not assessed")
    at_least = "≥ " if result["status"] == "incomplete" else ""
    return level_badge(result["level"], f"{at_least}{result['category']} {result['level']}")


@register.simple_tag(takes_context=True)
def figure(context: Any, result: Record, field: str) -> str:
    """One of a part's results, which opens the steps behind it."""
    text = display.figure_of(result, field, context["units"])
    if text == format_number(None):
        return text
    address = reverse("rbi:working", args=[context["request"].plant.code, result["id"]])
    assessment = f"&on={context['outcome'].on}" if "assessment" in context else ""
    return explain(f"{address}?figure={field}{assessment}", text)


@register.simple_tag(takes_context=True)
def measure(context: Any, row: Any, name: str, tag: str = "td") -> SafeString:
    """A cell that edits in place, in the person's units if its field has any."""
    request, units, value = context["request"], context["units"], getattr(row, name)
    if quantity_of(name) is None:
        return cells.cell_html(request, row, name, tag)
    attributes = {"class": "value number"}
    if cells.may(request, row, "update") and (resource := resource_of(row)):
        attributes |= {
            "tabindex": "0",
            "data-cell": f"{resource.type}:{row.pk}:{name}",
            "data-kind": "number",
            "data-value": json.dumps(value),
            "data-typed": "" if value is None else units.typed(name, value),
            "data-label": units.heading(plain_label(row, name), name),
            "data-unit": units.label(name),
        }
    return format_html("<{0}{1}>{2}</{0}>", tag, flatatt(attributes), "" if value is None else units.shown(name, value))


@register.simple_tag(takes_context=True)
def measured_facts(context: Any, row: Any, names: str) -> SafeString:
    pairs = (
        (context["units"].heading(capfirst(plain_label(row, name)), name), measure(context, row, name, "dd"))
        for name in names.split()
    )
    return format_html('<dl class="facts">{}</dl>', format_html_join("", "<dt>{}</dt>{}", pairs))
