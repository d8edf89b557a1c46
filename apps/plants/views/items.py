"""Nodes, tagged items and control loops."""

from collections import defaultdict

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render

from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page, search_words
from apps.plants.models import Item, Node
from apps.plants.selectors import tag_has


@plant_page()
def nodes(request: PageRequest, plant: Plant) -> HttpResponse:
    return render(request, "plants/nodes.html", {"page": page_of(request, Node.objects.filter(plant=plant))})


@plant_page(node=Node)
def node(request: PageRequest, plant: Plant, node: Node) -> HttpResponse:
    return render(request, "plants/node.html", {"node": node, "page": page_of(request, node.items.all())})


@plant_page()
def items(request: PageRequest, plant: Plant) -> HttpResponse:
    found = Item.objects.filter(plant=plant)
    if words := search_words(request):
        found = found.filter(tag_has(words) | Q(description__icontains=words))
    return render(request, "plants/items.html", {"page": page_of(request, found), "words": words})


@plant_page(item=Item)
def item(request: PageRequest, plant: Plant, item: Item) -> HttpResponse:
    mates = Item.objects.filter(plant=plant, loop__iexact=item.loop).exclude(pk=item.pk) if item.loop else ()
    return render(request, "plants/item.html", {"item": item, "mates": mates})


@plant_page()
def loops(request: PageRequest, plant: Plant) -> HttpResponse:
    members = defaultdict(list)
    for each in Item.objects.filter(plant=plant).exclude(loop="").only("tag", "loop"):
        members[each.loop_key].append(each)
    return render(request, "plants/loops.html", {"page": page_of(request, [members[key] for key in sorted(members)])})
