"""What LOPA shows on other apps' pages."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse

from apps.core.database import chunks
from apps.core.hooks import Panel
from apps.core.models import Plant
from apps.hazop.hooks import RowLink
from apps.lopa import selectors
from apps.lopa.hazop_rows import changes, linked_rows
from apps.lopa.links import scenario_url
from apps.lopa.loading.names import holding
from apps.lopa.loading.rows import read
from apps.lopa.models import Cause, Credit, Layer, Scenario
from apps.plants.models import Item, SafetyFunction
from apps.studies.models import Study
from safetycalc.bands import BANDS
from safetycalc.lopa.data import INCOMPLETE, Tag
from safetycalc.lopa.naming import TagNames, main_number
from safetycalc.lopa.scenario import assess

# An overview must open at once, so past this it gives the count alone.
_MOST_TALLIED = 500
_MOST_LISTED = 100
_MOST_NAMED = 3


def tally(bands: Sequence[str]) -> list[tuple[str, int]]:
    """How many there are of each band, the worst first."""
    counts = Counter(bands)
    return [(band, counts[band]) for band in (INCOMPLETE, *reversed(BANDS)) if counts[band]]


def plant_panel(request: HttpRequest, plant: Plant) -> Panel | None:
    return _tally_panel(plant, selectors.in_force(plant), reverse("lopa:scenarios", args=[plant.code]))


def study_panel(request: HttpRequest, study: Study) -> Panel | None:
    url = reverse("lopa:sheet", args=[study.plant.code, study.pk])
    return _tally_panel(study.plant, Scenario.objects.filter(study=study), url)


def _tally_panel(plant: Plant, scenarios: QuerySet[Scenario], url: str) -> Panel | None:
    if not (count := scenarios.count()):
        return None
    assessed = []
    if count <= _MOST_TALLIED:
        data = selectors.load(plant, scenarios)
        assessed = [(scenario, assess(scenario, data.boundary)) for scenario in data.scenarios]
    needing = [(scenario, result) for scenario, result in assessed if result.band in BANDS[2:]]
    context = {
        "url": url,
        "count": count,
        "tally": tally([result.band for _, result in assessed]),
        "worst": sorted(needing, key=lambda pair: -(pair[1].rrf or 0))[:_MOST_NAMED],
    }
    return Panel("lopa/parts/tally_panel.html", context)


def item_panel(request: HttpRequest, item: Item) -> Panel | None:
    """Every scenario that depends on a tag: as a cause, in a layer, or in the function being sized."""
    plant, key = item.plant, str(item.pk)
    functions = SafetyFunction.objects.filter(plant=plant, items__icontains=key)
    tagged = Q(items__icontains=key) | Q(safeguard__items__icontains=key) | Q(function__in=functions)
    tagged |= Q(pk__in=_naming(item, Layer, "name"))
    credits = Credit.objects.filter(layer__in=Layer.objects.filter(tagged, plant=plant))
    depending = (
        Q(pk__in=Cause.objects.filter(Q(item=item) | Q(pk__in=_naming(item, Cause, "text"))).values("scenario"))
        | Q(pk__in=credits.values("cause__scenario"))
        | Q(function__in=functions)
    )
    if not (ids := list(selectors.in_force(plant).filter(depending).values_list("pk", flat=True))):
        return None
    data = selectors.load(plant, Scenario.objects.filter(pk__in=ids[:_MOST_LISTED]))
    lines = []
    for scenario in data.scenarios:
        parts = {f"cause: {cause.text}": (*filter(None, [cause.tag]), *cause.named) for cause in scenario.causes}
        layers = (layer for cause in scenario.causes for layer in cause.layers)
        parts |= {f"layer: {layer.name}": (*layer.tags, *layer.named) for layer in layers}
        if function := data.functions.get(scenario.function or ""):
            parts[f"function: {function.name}"] = function.tags
        roles = [role for role, tags in parts.items() if any(tag.id == key for tag in tags)]
        lines.append((scenario, roles, assess(scenario, data.boundary)))
    return Panel("lopa/parts/item_panel.html", {"lines": lines, "more": len(ids) - len(lines)})


def _naming(item: Item, model: type[Cause] | type[Layer], field: str) -> list[str]:
    """The rows whose words name a tag, which may have been registered after they were typed."""
    tags = TagNames(dict.fromkeys(item.keys, Tag(str(item.pk), item.tag, item.key)))
    named = tags.of_cause if model is Cause else tags.of_layer
    alike = holding(field, {main_number(name) for name in (item.tag, *item.aliases)})
    rows = read(model.objects.filter(alike, plant=item.plant_id).order_by(), ("id",), (field,))
    return [pk for pk, text in rows if any(tag.id for tag in named(text))]


def row_links(study: Study, consequence_ids: Sequence[str]) -> dict[str, list[RowLink]]:
    wanted = set(consequence_ids)
    linked = Cause.objects.filter(scenario__study=study).exclude(consequence=None)
    causes = [cause for cause in linked.values_list("consequence", "scenario", "hazop_seen") if str(cause[0]) in wanted]
    rows = linked_rows(consequence for consequence, _, _ in causes)
    found: dict[str, tuple[str, str]] = {}
    for chunk in chunks({scenario for _, scenario, _ in causes}):
        data = selectors.load(study.plant, Scenario.objects.filter(pk__in=chunk))
        found |= {each.id: (assess(each, data.boundary).band, each.title) for each in data.scenarios}
    links = defaultdict(list)
    for consequence, scenario, seen in causes:
        if (row := rows.get(str(consequence))) and str(scenario) in found:
            url = scenario_url(study.plant.code, str(scenario))
            links[str(consequence)].append(RowLink(*found[str(scenario)], url, bool(changes(seen, row))))
    return links
