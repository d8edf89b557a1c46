"""Reading a plant's designs into plain data, in a fixed number of queries. Targets are added by `selectors`."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from django.db.models import Max, QuerySet

from apps.core.models import Plant
from apps.plants.models import DeviceModel, Item, SafetyFunction
from apps.sis.data import ROLES, ChannelData, DeviceData, Entered, FunctionData, GroupData
from apps.sis.models import MODEL_FIELDS, Channel, Subsystem
from safetycalc.base import HOURS_PER_YEAR

REQUIREMENTS = ("safe_state", "response_time_s", "process_safety_time_s", "reset_rule", "bypass_rule", "assumptions")

Designed = tuple[Mapping[str, Any], Sequence[ChannelData]]
"""A subsystem's field values, and its channels."""


def read_functions(plant: Plant, rows: QuerySet[SafetyFunction]) -> list[FunctionData]:
    devices, chosen = catalogue(plant), rows.order_by().values("pk")
    channels = defaultdict(list)
    columns = ("subsystem_id", "device_id", "item__device_model_id", "item_id", "item__tag")
    found = Channel.objects.filter(subsystem__function__in=chosen).values_list(*columns)
    for subsystem, own, of_tag, item, tag in found:
        channels[subsystem].append(ChannelData(devices.get(str(own or of_tag)), item and str(item), tag or ""))
    designed = defaultdict(list)
    for values in Subsystem.objects.filter(function__in=chosen).values():
        designed[values["function_id"]].append((values, channels[values["id"]]))
    return [
        FunctionData(
            id=str(row.pk),
            name=row.name,
            title=row.description,
            node=row.node.name if row.node else "",
            state=row.state,
            architecture=plant.architecture_rule,  # type: ignore[arg-type]
            groups=as_groups(designed[row.pk], row.commissioned),
            requirements={name: getattr(row, name) for name in REQUIREMENTS},
            entered=Entered(row.target_sil, row.required_pfd, row.required_pfh, row.high_demand),
        )
        for row in rows.select_related("node")
    ]


def as_groups(designed: Iterable[Designed], commissioned: date | None) -> tuple[GroupData, ...]:
    """From sensors to final elements. Groups that would share a name are numbered."""
    ordered = sorted(designed, key=lambda each: list(ROLES).index(each[0]["role"]))
    names = [values["name"] or ROLES[values["role"]] for values, _ in ordered]
    counts = Counter(names)
    return tuple(
        GroupData(
            id=str(values["id"]),
            role=values["role"],
            name=f"{name} {names[: index + 1].count(name)}" if counts[name] > 1 else name,
            vote=values["vote"],
            test_interval_h=values["test_interval_h"],
            model={field: values[field] for field in MODEL_FIELDS if values[field] is not None},
            channels=tuple(channels),
            trip_point=values["trip_point"],
            commissioned=values["commissioned"] or commissioned,
        )
        for index, (name, (values, channels)) in enumerate(zip(names, ordered, strict=True))
    )


def catalogue(plant: Plant) -> dict[str, DeviceData]:
    return {str(row.pk): as_device_data(row) for row in DeviceModel.objects.filter(plant=plant)}


def as_device_data(row: DeviceModel) -> DeviceData:
    rests_on_prior_use = (row.prior_use_sil or 0) > (row.systematic_capability or 0)
    return DeviceData(
        id=str(row.pk),
        name=row.name,
        rates=row.rates,
        rate_unit=row.rate_unit,  # type: ignore[arg-type]
        device_type=row.device_type or None,  # type: ignore[arg-type]
        capability=row.capability,
        prior_use_claim=row.prior_use_claim if rests_on_prior_use else "",
        source=row.source,
    )


def device_pools(plant: Plant) -> dict[str, dict[str, bool]]:
    """The tags whose records count towards each device model, and whether each is known to be in service."""
    pools: dict[str, dict[str, bool]] = defaultdict(dict)
    for item, device in Item.objects.filter(plant=plant).exclude(device_model=None).values_list("pk", "device_model"):
        pools[str(device)][str(item)] = True
    placed = Channel.objects.filter(plant=plant).exclude(item=None).exclude(device=None).order_by()
    for item, device, of_tag, state in placed.values_list(
        "item", "device", "item__device_model", "subsystem__function__state"
    ):
        installed = state == SafetyFunction.State.INSTALLED
        # A proposal to fit another model at a tag does not inherit the failures of the one that is there.
        if installed or of_tag is None:
            pool = pools[str(device)]
            pool[str(item)] = installed or pool.get(str(item), False)
    return dict(pools)


def commissioning_dates(plant: Plant) -> dict[str, date]:
    """Those that functions and subsystems have, by their ids. Deleting one does not undo its commissioning."""
    dated = (model.all_objects.filter(plant=plant).exclude(commissioned=None) for model in (SafetyFunction, Subsystem))
    return {str(pk): day for rows in dated for pk, day in rows.values_list("pk", "commissioned") if day}


def longest_intervals_years(plant: Plant) -> dict[str, float]:
    tested = Subsystem.objects.filter(plant=plant).exclude(test_interval_h=None).order_by().values_list("function")
    return {str(function): hours / HOURS_PER_YEAR for function, hours in tested.annotate(Max("test_interval_h"))}


def function_equipment(plant: Plant) -> dict[str, tuple[list[str], str]]:
    """The items in each function's design, and the tag of its first logic solver."""
    items: dict[str, list[str]] = defaultdict(list)
    solvers: dict[str, str] = {}
    tagged = Channel.objects.filter(plant=plant).exclude(item=None)
    for function, role, item, tag in tagged.values_list("subsystem__function", "subsystem__role", "item", "item__tag"):
        own = items[str(function)]
        if role != DeviceModel.Role.LOGIC_SOLVER or solvers.setdefault(str(function), tag) != tag:
            own.append(str(item))
    return {function: (own, solvers.get(function, "")) for function, own in items.items()}
