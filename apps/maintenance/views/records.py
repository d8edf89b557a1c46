"""The list of records, and the work of classifying and matching them."""

from uuid import UUID

from django.contrib import messages
from django.db.models import Count, Max, Min, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize

from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page
from apps.core.roles import Need
from apps.core.spreadsheets import Sheet, download
from apps.core.wording import counted
from apps.maintenance import services
from apps.maintenance.models import Kind, MaintenanceRecord, WorkOrderCode
from apps.maintenance.models.sources import code_key
from apps.maintenance.selectors import records_of
from apps.maintenance.views.filters import Classification, RecordFilter
from apps.plants.models import Item

_MOST_EXPORTED = 100_000
_EXPORTED = (
    "external_id",
    "source",
    "line",
    "tag",
    "started",
    "finished",
    "kind",
    "code",
    "failure_mode",
    "result",
    "cost",
    "note",
)


@plant_page(post=Need.EDIT)
def records(request: PageRequest, plant: Plant) -> HttpResponse:
    filters = RecordFilter(request.GET)
    matching = filters.records(plant)
    if request.method == "POST":
        messages.success(request, _act_on(request, plant, _ticked(request, matching)))
        return redirect(request.get_full_path())
    if request.GET.get("format") == "csv":
        return _export(plant, matching)
    item_id = filters.cleaned_data.get("item")
    context = {
        "page": page_of(request, matching),
        "filters": filters,
        "filtered": any(request.GET.get(name) for name in filters.fields),
        "item": Item.objects.filter(plant=plant, pk=item_id).first() if item_id else None,
        "classification": Classification(),
    }
    return render(request, "maintenance/records.html", context)


def _ticked(request: PageRequest, matching: QuerySet[MaintenanceRecord]) -> QuerySet[MaintenanceRecord]:
    if expected := request.POST.get("all"):
        # A feed may have sent more since the list was drawn, and nobody has looked at those.
        if expected != str(matching.count()):
            raise Invalid.of("all", "The list has changed since it was shown. Look at it again, then repeat this.")
        return matching
    try:
        ids = [UUID(pk) for pk in request.POST.getlist("record")]
    except ValueError:
        ids = []
    if not ids:
        raise Invalid.of("record", "Tick at least one record.")
    return records_of(request.plant).filter(pk__in=ids)


def _act_on(request: PageRequest, plant: Plant, chosen: QuerySet[MaintenanceRecord]) -> str:
    if "withdraw" in request.POST:
        count = services.withdraw(request.actor, plant, chosen)
        return f"Withdrew {counted(count, 'record')}. Deleted rows can bring {pluralize(count, 'it,them')} back."
    form = Classification(request.POST)
    values = {name: value for name, value in form.cleaned_data.items() if value} if form.is_valid() else {}
    if not values:
        raise Invalid.of("kind", "Choose a kind, a failure mode or a result.")
    count = services.classify(request.actor, plant, chosen, values)
    return f"Classified {counted(count, 'record')}."


def _export(plant: Plant, matching: QuerySet[MaintenanceRecord]) -> HttpResponse:
    rows = list(matching.values_list(*_EXPORTED)[: _MOST_EXPORTED + 1])
    if len(rows) > _MOST_EXPORTED:
        raise Invalid.of("format", f"A download holds up to {_MOST_EXPORTED:,} records. Narrow the list first.")
    return download(f"{plant.code} maintenance", "csv", [Sheet("Records", list(_EXPORTED), rows)])


@plant_page(record=MaintenanceRecord)
def record(request: PageRequest, plant: Plant, record: MaintenanceRecord) -> HttpResponse:
    decided = [name.replace("_", " ") for name in record.decided.split()]
    return render(request, "maintenance/record.html", {"record": record, "decided": decided})


@plant_page(post=Need.EDIT)
def unknown_tags(request: PageRequest, plant: Plant) -> HttpResponse:
    unmatched = records_of(plant).filter(item=None).values("tag_key")
    tags = unmatched.annotate(spelling=Min("tag"), count=Count("*"), newest=Max("started")).order_by(
        "-count", "tag_key"
    )
    if request.method == "POST":
        messages.success(request, _match(request, plant, {each["tag_key"]: each["spelling"] for each in tags}))
        return redirect(request.get_full_path())
    known = Item.objects.filter(plant=plant).values_list("tag", flat=True)
    return render(request, "maintenance/unknown_tags.html", {"page": page_of(request, tags), "known": known})


def _match(request: PageRequest, plant: Plant, unknown: dict[str, str]) -> str:
    tags = [unknown[key] for key in request.POST.getlist("key") if key in unknown]
    if not tags:
        raise Invalid.of("key", "That tag is no longer unknown.")
    if "add" in request.POST:
        services.add_as_items(request.actor, plant, tags)
        return f"Added {counted(len(tags), 'tag')} to the plant, with the records."
    typed = request.POST.get("item", "").replace("\x00", "")[:80]
    if (item_id := services.item_named(plant, typed)) is None:
        raise Invalid.of("item", f"This plant has no tag “{typed}”. Choose one from the list.")
    return f"{tags[0]} is now another name of {services.match_tag(request.actor, plant, tags[0], item_id)}."


@plant_page()
def codes(request: PageRequest, plant: Plant) -> HttpResponse:
    mapped = list(WorkOrderCode.objects.filter(plant=plant))
    known = {each.code for each in mapped}
    waiting = records_of(plant).filter(kind=Kind.UNCLASSIFIED).exclude(code="")
    commonest = waiting.values("code").annotate(count=Count("*")).order_by("-count", "code")[:100]
    unmapped = [each for each in commonest if code_key(each["code"]) not in known]
    return render(request, "maintenance/codes.html", {"mapped": mapped, "unmapped": unmapped})
