"""From the live picture to what a bow-tie and a sheet say."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from django.urls import reverse

from apps.barriers.live import Barrier, Picture, picture_of_draft
from apps.core.models import Plant
from apps.lopa.live import BarrierState, Counted, Exposure, Live
from apps.sis.designs import read_functions
from apps.sis.selectors import functions_of, with_targets
from apps.sis.verification import Assessed, verify_design
from safetycalc.lopa.data import LopaData, Scenario

_MOST_RECORDS = 5


def live_of(picture: Picture, hazard_ids: Iterable[str], url_of: Callable[[Barrier], str] = lambda _: "") -> Live:
    """These hazards, and their barriers under the id of every layer that each is."""
    live = Live(picture.margin)
    hazards = [picture.hazards[key] for key in hazard_ids if key in picture.hazards]
    for hazard in hazards:
        exposure = Exposure(hazard.receptor, hazard.year_ratio, hazard.now_ratio, hazard.unwatched_share or 0.0)
        live.hazards.setdefault(hazard.scenario_ids[0], []).append(exposure)
        for path in hazard.paths:
            if (today := picture.risk.per_year_of(path)) is not None and today != path.frequency_per_year:
                live.frequencies[path.cause_id] = today
    for key in dict.fromkeys(key for hazard in hazards for key in hazard.barrier_ids):
        barrier = picture.barriers[key]
        twins = barrier.layer_ids if barrier.kind == "ipl" else ()
        live.barriers.update(dict.fromkeys((key, *twins), _state(barrier, url_of(barrier))))
    return live


def _state(barrier: Barrier, url: str) -> BarrierState:
    now = barrier.current.effect.pfds if barrier.current else {}
    counted = tuple(
        Counted(claim, usual, now.get(slot, usual))
        for slot, claim in barrier.claims.items()
        if (usual := barrier.pfds[slot]) is not None
    )
    reasons = [each for each in barrier.reasons if each.state == barrier.state]
    records = dict.fromkeys((each.text, each.url) for reason in reasons for each in reason.evidence[:_MOST_RECORDS])
    return BarrierState(barrier.state, " ".join(each.text for each in reasons), counted, url, tuple(records))


def of_draft(plant: Plant, data: LopaData, scenarios: Sequence[Scenario]) -> Live:
    """`data` has all that size these scenarios' SIFs, which sets their targets."""
    shown = replace(data, scenarios=tuple(scenarios))
    credited = {layer.function for each in scenarios for cause in each.causes for layer in cause.layers} - {None}
    sized = {each.function for each in scenarios if each.function}
    if credited - sized:
        # Their own scenarios are not in `data`, and decide whether they are in high demand.
        picture = picture_of_draft(plant, shown)
    else:
        functions = with_targets(read_functions(plant, functions_of(plant, sized)), data) if sized else []
        picture = picture_of_draft(plant, shown, None, [Assessed(each, {}, verify_design(each)) for each in functions])

    def url_of(barrier: Barrier) -> str:
        return reverse("sis:function" if barrier.kind == "sif" else "lopa:layer", args=[plant.code, barrier.id])

    return live_of(picture, picture.hazards, url_of)
