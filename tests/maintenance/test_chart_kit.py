from datetime import date
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.core.charts import Bar, CategoryAxis, Chart, DateAxis, LinearAxis, LogAxis, Point, bar_chart, svg

MARKUP = '<b>"P&ID"</b>\x0b'


def found(markup, name):
    return list(ElementTree.fromstring(markup).iter(f"{{http://www.w3.org/2000/svg}}{name}"))


def labels(axis, values):
    return [words for _, words in axis.ticks(*axis.span(axis.place(values), 5), 5)]


def heights(line):
    return [float(pair.split(",")[1]) for pair in line.get("points").split()]


def test_users_text_stays_text_everywhere():
    chart = Chart(MARKUP, CategoryAxis(MARKUP, names=[MARKUP]), LinearAxis(MARKUP), description=MARKUP)
    chart.points([Point(0, 1, MARKUP)], label=MARKUP).rule(y=1, text=MARKUP).band(text=MARKUP).note(0, 1, MARKUP)
    diagram = svg.figure("Diagram", 200, 50, [svg.box(0, 0, 200, 50, MARKUP), MARKUP])
    for markup in (chart.render(), bar_chart(MARKUP, [Bar(MARKUP, 1, MARKUP)]), diagram):
        assert not found(markup, "b")
        assert any('<b>"P&ID"</b>' in text.text for text in found(markup, "text"))


@pytest.mark.parametrize(("href", "links"), [("/items/1/?a=1&b=2", 1), ("#row", 1), ("mailto:a", 0), ("//a", 0)])
def test_only_addresses_within_the_site_become_links(href, links):
    assert len(found(bar_chart("Shares", [Bar("A", 1, href=href)]), "a")) == links


def test_ticks_are_round_and_distinct():
    assert labels(LinearAxis(), [0.3, 9.4]) == ["0", "2", "4", "6", "8", "10"]
    assert labels(LinearAxis(), [1000.01, 1000.03])[:2] == ["1,000.01", "1,000.015"]
    assert labels(LogAxis(), [2e-5, 0, 0.004]) == ["10⁻⁵", "10⁻⁴", "10⁻³", "10⁻²"]
    assert labels(DateAxis(), [date(2013, 1, 1), date(2019, 5, 14)]) == ["2014", "2016", "2018"]


def test_both_ends_of_a_short_axis_are_labelled():
    axis = LinearAxis()
    assert [at for at, _ in axis.ticks(*axis.span(axis.place([872, 906]), 3), 3)] == [870, 880, 890, 900, 910]


def test_a_missing_value_breaks_the_line():
    markup = Chart("Gap", LinearAxis(), LinearAxis()).line(range(5), [1, 2, None, 2, 1]).render()
    assert [len(heights(line)) for line in found(markup, "polyline")] == [2, 2]


def test_thinning_keeps_a_single_spike():
    values = np.zeros(500_000)
    values[123_457] = 1
    (line,) = found(Chart("Spike", LinearAxis(), LinearAxis()).line(np.arange(500_000), values).render(), "polyline")
    assert len(heights(line)) <= 2002
    assert len(set(heights(line))) == 2


@settings(derandomize=True, max_examples=80, deadline=None)
@given(st.lists(st.floats() | st.none(), max_size=6), st.sampled_from([LinearAxis(), LogAxis(), LinearAxis("", 0, 1)]))
def test_any_numbers_are_drawn_inside_the_picture(values, axis):
    markup = Chart("Any", LinearAxis(), axis).line(range(len(values)), values).render()
    assert "nan" not in markup
    assert all(0 <= y <= 280 for line in found(markup, "polyline") for y in heights(line))
