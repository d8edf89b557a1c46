from datetime import date

import numpy as np
import pytest
from django.core.exceptions import ValidationError

from apps.core.access import Actor
from apps.hazop.models import Deviation
from apps.maintenance.logs.analysis import analyse
from apps.maintenance.logs.drawing import means_chart, spread_chart
from apps.maintenance.logs.readings import Log
from apps.maintenance.logs.store import Column, store_logs
from apps.maintenance.models import LeftOutPeriod, LogMonth, LogSeries

# Three days of hourly readings, each equal to its hour's number.
HOURS = Log(np.datetime64("2019-05-01T00:00:00") + np.arange(72) * 3600, np.arange(72.0))


def groups(periods=(), **settings):
    chart = analyse(LogSeries(**settings), HOURS, periods)["chart"]
    return [(group["start"][8:13], group["size"], group["mean"]) for group in chart["groups"]]


def test_readings_are_grouped_by_day_shift_or_count():
    assert groups() == [("01T00", 24, 11.5), ("02T00", 24, 35.5), ("03T00", 24, 59.5)]
    assert groups(grouping="shift", shift_h=12, day_starts_h=6)[:2] == [("30T18", 6, 2.5), ("01T06", 12, 11.5)]
    assert groups(grouping="count", group_size=50) == [("01T00", 50, 24.5), ("03T02", 22, 60.5)]


def test_periods_left_out_and_the_charts_window_include_their_last_day():
    shutdown = LeftOutPeriod(first_day=date(2019, 5, 2), last_day=date(2019, 5, 2), reason="Shutdown")
    assert [start for start, *_ in groups([shutdown])] == ["01T00", "03T00"]
    assert [start for start, *_ in groups([shutdown], chart_to=date(2019, 5, 2))] == ["01T00"]
    data = analyse(LogSeries(), HOURS, [shutdown])
    assert (data["readings"], data["left_out"][0]["readings"]) == (48, 24)
    assert all("Left out" in draw(data) for draw in (means_chart, spread_chart))


@pytest.mark.parametrize(
    ("log", "words"),
    [
        (HOURS.where(HOURS.values < 0), "no readings"),
        (HOURS.where(HOURS.values % 24 == 0), "fixed count"),
        (Log(HOURS.times, HOURS.values * 1e300), "too large"),
    ],
)
def test_a_log_that_cannot_be_charted_says_why(log, words):
    data = analyse(LogSeries(), log, [])
    assert (data["chart"], words in data["problem"]) == (None, True)


@pytest.mark.parametrize("packed", ["not base64", HOURS.pack()[:-40], HOURS.where(HOURS.values > 0).pack()])
def test_damaged_readings_are_refused(packed):
    with pytest.raises(ValidationError):
        LogMonth(packed=packed, digest=HOURS.digest()).clean()


def test_a_point_outside_the_limits_becomes_one_deviation_with_its_evidence(example, api_as):
    plant = example("heat-exchanger")
    series = LogSeries.objects.get(plant=plant, tag="TI-1336")
    api, url = api_as("engineer", plant), f"/api/v1/logs/{series.pk}/"
    data = api.get(f"{url}chart/").json()
    assert data["readings"] + sum(period["readings"] for period in data["left_out"]) == 273
    dip = {"start": "2019-03-15T00:00:00"}
    assert api_as("viewer", plant).post(f"{url}deviation/", dip).status_code == 403
    assert api.post(f"{url}deviation/", {"start": "2019-04-20T00:00:00"}).status_code == 400
    assert api.post(f"{url}deviation/", dip).json() == api.post(f"{url}deviation/", dip).json()
    deviation = Deviation.objects.exclude(evidence="").get()
    assert (deviation.guideword, deviation.parameter, deviation.item_id) == ("less", "temperature", series.item_id)
    assert "2019-03-15 was 421.8 °C, below" in deviation.evidence
    assert deviation.evidence_url == series.get_absolute_url()


@pytest.mark.browser
def test_a_chart_is_drawn_for_the_width_of_the_screen(page_as, plant):
    [series] = store_logs(Actor.system(), plant, [Column("TI-1", HOURS, "°C")], "log.csv").series
    page = page_as("viewer")
    page.goto(series.get_absolute_url())
    for width in (360, 768, 1366):
        page.set_viewport_size({"width": width, "height": 800})
        charts = page.locator("svg.chart:visible")
        scales = charts.evaluate_all("all => all.map(each => each.clientWidth / each.viewBox.baseVal.width)")
        assert len(scales) == 2 and min(scales) > 0.85
        assert page.evaluate("document.documentElement.scrollWidth") <= width
