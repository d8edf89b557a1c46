"""Log sheets and their control charts."""

from django.contrib import messages
from django.db.models import Max, Min, Q, Sum
from django.http import HttpResponse
from django.shortcuts import redirect, render

from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page
from apps.core.roles import Need
from apps.maintenance.logs.analysis import charts, signals
from apps.maintenance.logs.deviations import deviation_from
from apps.maintenance.logs.drawing import means_chart, spread_chart
from apps.maintenance.models import LeftOutPeriod, LogMonth, LogSeries

# A picture that is only scaled down has type too small to read, so the stylesheet chooses among three.
_WIDTHS = {"wide": 1060, "medium": 620, "narrow": 320}
_MOST_LISTED = 500
_GROUP_SETTINGS = {"day": "day_starts_h", "shift": "shift_h day_starts_h", "count": "group_size"}


@plant_page()
def logs(request: PageRequest, plant: Plant) -> HttpResponse:
    page = page_of(request, LogSeries.objects.filter(plant=plant))
    months = LogMonth.objects.filter(series__in=list(page)).values("series")
    sums = months.annotate(all_readings=Sum("readings"), all_gaps=Sum("gaps"), first=Min("month"), last=Max("month"))
    context = {"page": page, "totals": {each["series"]: each for each in sums}}
    return render(request, "maintenance/logs.html", context)


@plant_page(post=Need.EDIT, series=LogSeries)
def log(request: PageRequest, plant: Plant, series: LogSeries) -> HttpResponse:
    if request.method == "POST":
        url = deviation_from(request.actor, series, request.POST.get("start", ""))
        messages.success(request, f"The deviation is in the worksheet, with the chart of {series.tag} as its evidence.")
        return redirect(url)
    [data] = charts(plant, [series])
    outside = signals(data)
    # The points furthest out are the ones to keep if there are too many to list.
    listed = sorted(outside, key=lambda point: -abs(point["mean"] - data["chart"]["centre"]))[:_MOST_LISTED]
    context = {
        "series": series,
        "data": data,
        "outside": len(outside),
        "signals": sorted(listed, key=lambda point: point["start"]),
        "settings": f"item parameter unit grouping {_GROUP_SETTINGS[series.grouping]} chart_from chart_to",
        "periods": LeftOutPeriod.objects.filter(Q(series=None) | Q(series=series), plant=plant),
    }
    if data["chart"]:
        context["pictures"] = {
            name: means_chart(data, lambda group: f"#at-{group['start']}", width) + spread_chart(data, width)
            for name, width in _WIDTHS.items()
        }
    return render(request, "maintenance/log.html", context)
