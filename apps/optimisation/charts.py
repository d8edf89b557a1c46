"""A run's pictures, for its page and its report."""

from collections.abc import Callable, Sequence

from django.utils.safestring import SafeString

from apps.core.charts import ACCENT, DANGER, MUTED, OK, WARN, Chart, LinearAxis, LogAxis, Point, number_label, svg
from apps.core.numbers import format_number
from apps.optimisation.proposal import Proposal
from safetycalc.optimise.results import Generation, Plan

WIDTH = 520
_SAFER = "#5b2a86"
_COST_COLOURS = (ACCENT, "#8fb3dc", "#d99a2b", DANGER)


def _cost_axis(label: str, values: Sequence[float]) -> LinearAxis:
    wide = bool(values) and min(values) > 0 and max(values) > 8 * min(values)
    return LogAxis(label, format=number_label) if wide else LinearAxis(label)


def convergence(history: Sequence[Generation], bound: float | None, bound_name: str) -> SafeString | None:
    bests = [generation.best for generation in history if generation.best is not None]
    if not bests:
        return None
    numbers, medians = [generation.number for generation in history], [generation.median for generation in history]
    costs = _cost_axis("Life-cycle cost", [*bests, bound or bests[-1]])
    # Early medians can be far above the rest, and would flatten it.
    shown = [median if median and median <= 1.5 * bests[0] else None for median in medians]
    generations = LinearAxis("Generation", low=0, high=max(10, numbers[-1]))
    chart = Chart("Life-cycle cost by generation", generations, costs, width=WIDTH)
    chart.line(numbers, shown, label="Median", colour=MUTED, width=1)
    chart.line(numbers, [generation.best for generation in history], label="Best", width=2.2)
    return (chart.rule(y=bound, label=bound_name, colour=OK) if bound else chart).render()


def _saves_capital(plan: Plan, cheapest: Plan) -> bool:
    """A design with both less capital and less risk counts as one with less risk."""
    return plan.capital <= cheapest.capital and plan.expected_loss_per_year >= cheapest.expected_loss_per_year


def front(
    title: str, figure: Callable[[Plan], float], plans: dict[str, Plan], shown: Plan, today: Plan | None, links: bool
) -> SafeString:
    """Capital against one figure, for each plan of the front."""

    def point(plan: Plan, name: str = "") -> Point:
        cost, loss = (format_number(value) for value in (plan.lcc, plan.expected_loss_per_year))
        tip = f"Capital {format_number(plan.capital)}, life-cycle cost {cost}, expected accident cost {loss} a year"
        return Point(plan.capital, figure(plan), tooltip=tip, href=f"?design={name}#front" if links and name else "")

    figures = [figure(plan) for plan in (*plans.values(), shown, today) if plan]
    chart = Chart(f"{title} against capital", LinearAxis("Capital"), _cost_axis(title, figures), width=WIDTH)
    chart.points([point(shown)], label="This design", colour=OK, shape="diamond", radius=8)
    chart.points([point(today)] if today else [], label="Today", colour=WARN, shape="square", radius=4.5)
    cheapest = min((*plans.values(), shown), key=lambda plan: plan.lcc)
    others = {name: plan for name, plan in plans.items() if plan != shown}
    leaner = [name for name, plan in others.items() if _saves_capital(plan, cheapest)]
    chart.points([point(others[name], name) for name in leaner], label="Less capital", radius=4)
    safer = [point(plan, name) for name, plan in others.items() if name not in leaner]
    return chart.points(safer, label="Less risk", colour=_SAFER, shape="triangle", radius=4.5).render()


def cost_bars(proposal: Proposal) -> SafeString:
    """Today's and the proposed life-cycle cost, each as a bar of its four parts."""
    parts = proposal.costs[:-1]
    bars = {"Today": [line.today for line in parts if line.today], "Proposed": [line.proposed for line in parts]}
    amounts = {name: [float(step.value or 0) for step in steps] for name, steps in bars.items() if steps}
    left, row = 64, 30
    scale = (WIDTH - left - 56) / (max(map(sum, amounts.values())) or 1)
    shapes, x = [], float(left)
    for line, colour in zip(parts, _COST_COLOURS, strict=True):
        shapes += [svg.rect(x, 4, 10, 10, fill=colour), svg.text(x + 15, 9, line.proposed.label, size=11)]
        x += svg.text_width(line.proposed.label, 11) + 32
    for index, (name, values) in enumerate(amounts.items()):
        x, y = left, 24 + index * row
        shapes.append(svg.text(left - 8, y + 10, name, anchor="end"))
        for line, value, colour in zip(parts, values, _COST_COLOURS, strict=True):
            tip = f"{line.proposed.label}: {format_number(value)}"
            shapes.append(svg.rect(x, y, value * scale, 20, fill=colour, tooltip=tip))
            x += value * scale
        shapes.append(svg.text(x + 6, y + 10, number_label(sum(values)), fill=MUTED))
    return svg.figure("Life-cycle cost by part", WIDTH, 22 + len(amounts) * row, shapes)
