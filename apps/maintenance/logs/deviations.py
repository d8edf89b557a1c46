"""From a point outside the limits to a HAZOP deviation."""

from apps.core.access import Actor
from apps.core.errors import Invalid
from apps.core.numbers import format_number
from apps.core.roles import Need
from apps.maintenance import hooks
from apps.maintenance.logs.analysis import charts, signals
from apps.maintenance.models import LogSeries


def deviation_from(actor: Actor, series: LogSeries, start: str) -> str:
    """Add the deviation that the group starting then suggests, and return its address in the worksheet."""
    actor.require(Need.EDIT, series.plant)
    [data] = charts(series.plant, [series])
    outside = signals(data)
    point = next((signal for signal in outside if signal["start"] == start), None)
    if point is None:
        raise Invalid.of("start", "No group that starts then is outside the limits. The chart may have changed.")
    if series.item is None:
        raise Invalid.of("item", f"{series.tag} is not an item of this plant. Choose its item in the chart's settings.")
    if not series.parameter:
        raise Invalid.of("parameter", f"Say what {series.tag} measures in the chart's settings.")
    side = point["side"]
    mean, bound = (f"{format_number(point[name], 4)} {series.unit}".strip() for name in ("mean", "limit"))
    evidence = (
        f"Control chart of {series.tag} {data['grouping']}, {data['first'][:10]} to {data['last'][:10]}: "
        f"the mean on {point['name']} was {mean}, {side} the limit of {bound}. "
        f"Groups {side} their limit: {len(data['chart'][side])} of {len(data['chart']['groups'])}."
    )
    series.item.plant = series.plant
    return next(iter(hooks.add_deviation))(
        actor,
        series.item,
        guideword=point["guideword"],
        parameter=series.parameter,
        evidence=evidence,
        evidence_url=series.get_absolute_url(),
    )
