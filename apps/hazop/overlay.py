"""Colours a drawing's tags by the worst risk of the rows that name them."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from uuid import UUID

from apps.core.models import Plant
from apps.drawings.hooks import Shade, Shading
from apps.hazop.selectors import load_tree
from apps.hazop.tree import Tree
from apps.plants.selectors import TagIndex
from apps.studies.models import Study
from safetycalc.risk import Rank

UNRANKED = Shade("?", "Not ranked", "#6b7280")


def worst_risk(plant: Plant, study: Study | None) -> Shading:
    """Studies with different matrices are compared by how high a rank stands in its own."""
    studies = [study] if study else Study.objects.filter(plant=plant, archived=False).select_related("criteria")
    index = TagIndex.of(plant)
    ranks: dict[str, set[tuple[float, Shade]]] = defaultdict(set)
    unranked = set()
    for tree in map(load_tree, studies):
        order = tree.criteria.ranks
        shades = {
            rank.code: ((at + 1) / len(order), Shade(rank.code, rank.name, rank.colour))
            for at, rank in enumerate(order)
        }
        for items, rank in _ranked_items(tree, index):
            for item in items:
                if rank:
                    ranks[item].add(shades[rank.code])
                else:
                    unranked.add(item)
    worst = dict.fromkeys(unranked, (0.0, UNRANKED))
    for item, found in ranks.items():
        height, shade = max(found, key=_order)
        # A row that is not ranked may be worse than those that are.
        doubtful = Shade(f"{shade.letter}?", f"{shade.label}, and rows not ranked", shade.colour)
        worst[item] = height, doubtful if item in unranked and height < 1 else shade
    legend = list(dict.fromkeys(shade for _, shade in sorted(worst.values(), key=_order, reverse=True)))
    scope = "this study" if study else "the studies' drafts"
    note = f"The worst rank in {scope}, before safeguards where given. No colour: no row names the tag."
    return Shading(legend, {UUID(item): shade for item, (_, shade) in worst.items()}, note)


def _order(entry: tuple[float, Shade]) -> tuple[float, str, str]:
    return entry[0], entry[1].letter, entry[1].label


def _ranked_items(tree: Tree, index: TagIndex) -> Iterator[tuple[set[str], Rank | None]]:
    """For each line of the worksheet, the items that it lights on a drawing, and its rank."""

    @cache
    def named(text: str, *linked: str | None) -> set[str]:
        return {*filter(None, linked), *(str(item.pk) for item in index.find_in(text))}

    shared = {each.id: named(each.text, *each.items) for each in tree.safeguards.values()}
    shared |= {each.id: named(each.text) for each in tree.recommendations.values()}
    for cause in tree.causes():
        above = named(cause.deviation.text, cause.deviation.item_id) | named(cause.text, cause.item_id)
        if not cause.consequences:
            yield above, None
        for row in cause.consequences:
            yield (
                above.union(named(row.text), *(shared[pk] for pk in (*row.safeguards, *row.recommendations))),
                row.risk.rank,
            )
    for deviation in tree.deviations():
        if not deviation.causes and not deviation.no_credible_cause:
            yield named(deviation.text, deviation.item_id), None
