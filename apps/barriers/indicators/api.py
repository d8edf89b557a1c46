from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.barriers.indicators.measures import MEASURES, Figure, Measure
from apps.barriers.indicators.months import LONGEST_SPAN, USUAL_SPAN, read_month, span, written
from apps.barriers.indicators.selectors import entries_of, figures_of_each, real_plants, together
from apps.barriers.permits.api import objects
from apps.core.api.authentication import actor_of
from apps.core.api.bodies import read_query
from apps.core.api.lists import whole_list, whole_list_schema


class IndicatorQuery(serializers.Serializer):
    plant = serializers.CharField(required=False, help_text="Without it, all of your plants together.")
    to = serializers.CharField(required=False, help_text="The last month, as 2024-05. By default the latest.")
    months = serializers.IntegerField(required=False, help_text=f"{USUAL_SPAN} by default, {LONGEST_SPAN} at most.")


_FIGURE = (
    "`value` is null if it is not known, or if nothing was due. A share also has `count` and `of`. "
    "`plants` is how many plants it is known for."
)
_MONTH = inline_serializer(
    "IndicatorMonth",
    {"month": serializers.CharField(), **{key: serializers.DictField(help_text=_FIGURE) for key in MEASURES}},
    many=True,
)
_INDICATORS = inline_serializer(
    "Indicators",
    {
        "next": serializers.CharField(allow_null=True),
        "results": _MONTH,
        "plants": objects("Each has its `code`, and `cautions` that say what may be missing."),
    },
)


def _shown(measure: Measure, figure: Figure | None, plants: int) -> dict[str, Any]:
    parts = {"count": figure and round(figure.amount), "of": figure and figure.of} if measure.unit == "share" else {}
    return {"value": measure.value(figure), **parts, "plants": plants}


class Indicators(APIView):
    @extend_schema(parameters=[IndicatorQuery], responses=_INDICATORS)
    def get(self, request: Request) -> Response:
        """Indicators by month, oldest first."""
        asked, actor = read_query(IndicatorQuery, request), actor_of(request)
        found = figures_of_each([actor.plant(asked["plant"])] if "plant" in asked else real_plants(actor))
        today = max((plant.today() for plant, _ in found), default=timezone.localdate())
        each = [figures for _, figures in found]
        months = span(asked.get("to"), asked.get("months"), max((f.last_day for f in each), default=today), today)
        results: list[dict[str, Any]] = [{"month": written(month)} for month in months]
        for key, measure in MEASURES.items():
            for row, month, figure in zip(results, months, together(each, measure, months), strict=True):
                row[key] = _shown(measure, figure, sum(month in figures.by_month[key] for figures in each))
        plants = [{"code": plant.code, "cautions": figures.cautions} for plant, figures in found]
        return Response({"next": None, "results": results, "plants": plants})


class EntryQuery(serializers.Serializer):
    plant = serializers.CharField()
    indicator = serializers.ChoiceField(list(MEASURES))
    month = serializers.CharField(help_text="As 2024-05.")


_ENTRY = inline_serializer(
    "IndicatorEntry",
    {
        **{name: serializers.CharField() for name in ("subject", "url", "text")},
        "amount": serializers.FloatField(help_text="What it adds to the figure. A late test or inspection adds 0."),
        "records": objects("Each has `text` and `url`."),
    },
    many=True,
)


class IndicatorEntries(APIView):
    @extend_schema(parameters=[EntryQuery], responses=whole_list_schema("IndicatorEntry", _ENTRY))
    def get(self, request: Request) -> Response:
        """What one figure counts."""
        asked = read_query(EntryQuery, request)
        plant, month = actor_of(request).plant(asked["plant"]), read_month("month", asked["month"])
        return whole_list(
            [
                {"subject": each.subject.text, "url": each.subject.url, "text": each.text, "amount": each.amount}
                | {"records": [link._asdict() for link in each.records]}
                for each in entries_of(plant, MEASURES[asked["indicator"]], month)
            ]
        )
