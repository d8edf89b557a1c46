"""Where a scenario is on the drawings."""

from apps.drawings.hooks import Whereabouts
from apps.lopa import hooks
from apps.lopa.models import Cause, Layer, Scenario
from apps.plants.models import SafetyFunction
from apps.plants.selectors import TagIndex


def of_scenario(row: object) -> Whereabouts | None:
    """The tags that its causes, IPLs and SIFs are linked to, or name."""
    if not isinstance(row, Scenario):
        return None
    causes = list(Cause.objects.filter(scenario=row))
    layers = list(Layer.objects.filter(credits__cause__in=causes, credits__deleted_at=None).distinct())
    credited = [pk for pk in (row.function_id, *(layer.function_id for layer in layers)) if pk]
    functions = SafetyFunction.objects.filter(pk__in=credited)
    words = "\n".join([row.title, *(cause.text for cause in causes), *(layer.name for layer in layers)])
    items = {str(item.pk) for item in TagIndex.of(row.plant).find_in(words)}
    items.update(str(cause.item_id) for cause in causes if cause.item_id)
    items.update(*(layer.items for layer in layers), *(function.items for function in functions))
    for equipment_of in hooks.function_equipment if functions else ():
        designed = equipment_of(row.plant)
        items.update(*(designed[str(each.pk)][0] for each in functions if str(each.pk) in designed))
    return Whereabouts(items, row.node_id, row.study)
