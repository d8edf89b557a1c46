"""What the viewer is told: which tags lie under which marks, their colours, and the links that lead to them."""

import html
import random
import re
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest

from apps.core.writing import writing
from apps.drawings.geometry import under_marks
from apps.drawings.models import Mark, Sheet, TagPlace
from apps.hazop.services import RowDraft, add_rows
from apps.plants.models import Item, Node
from apps.studies.models import Study, StudyNode
from tests.barriers.conftest import Site


@pytest.fixture
def site(plant):
    return Site(plant)


@pytest.fixture
def ask(api, plant):
    return lambda route, **query: api.get(f"/api/v1/drawing-sheets/{route}/", {"plant": plant.code, **query}).json()


@pytest.fixture
def colours(ask):
    def letters(name, **query):
        shading, tags = ask("overlay", name=name, **query), {str(each.pk): each.tag for each in Item.objects.all()}
        return {tags[item]: shading["legend"][at]["letter"] for item, at in shading["items"].items()}

    return letters


def lit_by_links(client, row):
    """For each link to a sheet on the row's page, the tags that it lights."""
    links = re.findall(r'href="([^"]*/drawings/sheets/[^"]*)"', client.get(row.get_absolute_url()).text)
    asked = [parse_qs(urlsplit(html.unescape(link)).query).get("item", []) for link in links]
    return [set(Item.objects.filter(pk__in=ids).values_list("tag", flat=True)) for ids in asked]


def test_a_stroke_takes_the_tags_that_points_along_it_touch():
    chance, paper, size = random.Random(1), Sheet(width_pt=1000, height_pt=500), np.array([1000, 500])
    places = [TagPlace(x=chance.random(), y=chance.random(), width=0.03, height=0.02) for _ in range(100)]
    for _ in range(10):
        mark = Mark(points=[[chance.random(), chance.random()] for _ in range(3)], width_pt=chance.uniform(2, 30))
        dots = np.concatenate([np.linspace(*ends, 1000) for ends in zip(mark.points, mark.points[1:], strict=False)])
        (taken,) = under_marks(paper, places, [mark])
        for place in places:
            gap = (np.abs(dots - (place.x, place.y)) * size - (15, 5)).max(1).min() - mark.width_pt / 2
            assert abs(gap) < 0.6 or (gap < 0) == (place in taken)


def test_only_a_studys_own_nodes_count_as_having_looked_at_a_tag(filed, add, ask):
    own, paper = add(Study(name="Drums")), filed("A", "PT-1", "PT-2", "PT-3", "PT-4")
    drum, pump = add(Node(name="Drum")), add(Node(name="Pump"))
    add(StudyNode(study=own, node=drum, position=1))
    add(Item(tag="pt 3", node=drum))
    # An L, whose bounding box has PT-2 as well.
    corners = [[0.05, 0], [0.15, 0], [0.15, 0.5], [0.25, 0.5], [0.25, 0.6], [0.05, 0.6]]
    add(Mark(sheet=paper, node=drum, shape="area", points=corners))
    add(Mark(sheet=paper, node=pump, points=[[0.4, 0], [0.4, 0.5]]))

    def loose(**scope):
        return [each["tag"] for each in ask(f"{paper.pk}/contents", **scope)["tags"] if each["in_no_node"]]

    assert (loose(), loose(study=own.pk)) == (["PT-2"], ["PT-2", "PT-4"])


@pytest.mark.parametrize("points", [[], [[0, 0]], [[0, 0], [2, 0]], [[0, 0], ["1", 0]], {"x": 1}, [[0, 0]] * 2001])
def test_a_mark_that_is_not_on_the_sheet_is_refused(filed, add, api, plant, points):
    body = {"plant": plant.code, "sheet": filed("A").pk, "node": add(Node(name="Drum")).pk, "points": points}
    assert set(api.post("/api/v1/drawing-marks/", body, format="json").json()["errors"]) == {"points"}


def test_a_search_finds_any_spelling_and_other_names_on_the_sheets_in_use(filed, add, ask):
    filed("A", "PT-101", "PT-109")
    filed("B", "PT-1010", "PT-101")
    filed("A", "V-7", number="PID-2")
    add(Item(tag="V-7", aliases=["D-300"]))
    found = [[each["tag"] for each in ask("find", q=words)["results"]] for words in ("pt 101", "d300", "PT-109", "%")]
    assert found == [["PT-101", "PT-1010"], ["V-7"], [], []]


def test_a_tag_has_the_worst_rank_of_its_rows_and_an_unranked_row_shows(actor, plant, add, colours):
    study, drum = add(Study(name="Feed section")), add(Node(name="Drum"))
    for tag in ("PT-1", "PT-2", "PT-3", "LV-101", "LSHH-103"):
        add(Item(tag=tag))
    extreme, low = {"before_likelihood": "C", "before_people": "4"}, {"before_likelihood": "D", "before_people": "2"}
    drafts = [
        RowDraft(drum, "High level", "LV-101 fails closed", "Liquid carries over", extreme, ["LSHH-103 trip"]),
        RowDraft(drum, "High level", "LV-101 fails closed", "The drum overflows", low),
        RowDraft(drum, "Low pressure", "PT-1 drifts", "Air comes in", low),
        RowDraft(drum, "Low pressure", "The vent sticks", "PT-1 and PT-2 read low"),
    ]
    with writing(actor, plant, "Filled the study") as batch:
        add_rows(batch, study, drafts)
    assert colours("risk", study=study.pk) == {"LV-101": "E", "LSHH-103": "E", "PT-1": "L?", "PT-2": "?"}


def test_a_tag_has_the_state_of_its_barrier(site, colours, ask):
    assert "no state is known" in ask("overlay", name="barriers")["note"]
    site.drum().approve()
    assert set(colours("barriers").values()) == {"H"}
    site.post("XV-1", "bypass", -1, None)
    states = colours("barriers")
    assert (states["XV-1"], states["PT-1"], states["PSV-101"]) == ("O", "O", "H")


def test_a_tag_a_node_a_scenario_and_a_sif_link_to_their_places(site, filed, client_as):
    site.drum()
    first = filed("A", "PT-1", "XV-1", "PSV-101", "LT-2A")
    filed("A", "XV-1", number="PID-2")
    client, node = client_as("viewer"), site.add(Node(name="Drum"))
    assert lit_by_links(client, site.item("XV-1")) == [{"XV-1"}, {"XV-1"}]
    assert lit_by_links(client, site.item("XV-2")) == lit_by_links(client, node) == []
    assert lit_by_links(client, site.trip) == [{"PT-1", "XV-1"}, {"XV-1"}]
    assert lit_by_links(client, site.burst) == [{"PT-1", "XV-1", "PSV-101"}, {"XV-1"}]
    site.add(Mark(sheet=first, node=node, points=[[0, 0], [1, 1]]))
    assert f"{first.get_absolute_url()}?node={node.pk}" in client.get(node.get_absolute_url()).text


def test_a_row_links_to_its_place_once_the_study_has_a_sheet(actor, plant, filed, add, client_as):
    study, drum, client = add(Study(name="Drums")), add(Node(name="Drum")), client_as("viewer")
    with writing(actor, plant, "Filled the study") as batch:
        add_rows(batch, study, [RowDraft(drum, "No flow", "XV-1 shuts", "The pump runs dry")])
    assert "drawing=1" not in client.get(study.url_of("hazop:rows")).text
    filed("A", "XV-1", study=study)
    (link,) = re.findall(r'href="([^"]*row=[^"]*drawing=1)"', client.get(study.url_of("hazop:rows")).text)
    assert client.get(html.unescape(link)).status_code == 200
