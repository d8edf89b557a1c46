"""Filing sheets as revisions, the studies that name them, and what a new one changes."""

import io

import pytest
from django.urls import reverse

from apps.core.access import Actor
from apps.drawings.models import DrawingRevision, Mark, PlantDrawing, Sheet, TagPlace
from apps.drawings.selectors import revisions_in, sheets_in_use
from apps.exchange.plant_file import import_plant, write_plant
from apps.plants.models import Item, Node
from apps.studies.models import Drawing, Study


@pytest.fixture
def study(add):
    return add(Study(name="Feed section"))


@pytest.fixture
def file(api, plant):
    def post(*filings, **more):
        sheets = [{"sheet": sheet.pk, "number": number, "revision": label} | more for sheet, number, label in filings]
        return api.post("/api/v1/drawing-sheets/file/", {"plant": plant.code, "sheets": sheets}, format="json")

    return post


def area(sheet, node, left, right):
    return Mark(sheet=sheet, node=node, shape="area", points=[[left, 0], [right, 0], [right, 0.2], [left, 0.2]])


def test_sheets_of_one_number_become_one_drawing_whose_revisions_are_in_order(file, waiting, plant):
    file((waiting(), "PID-1", "C"), (waiting(), "pid 1", "c"), (waiting(), "PID-1", "A"), (waiting(), "PID-2", "0"))
    file((waiting(), "PID-1", "B"))
    file((waiting(), "PID-1", "0"))
    found = [(each.drawing.number, each.label, each.sheets.count()) for each in revisions_in(plant)]
    assert found == [("PID-1", "A", 1), ("PID-1", "B", 1), ("PID-1", "C", 2), ("PID-1", "0", 1), ("PID-2", "0", 1)]


def test_filing_is_all_or_nothing_and_a_revision_is_not_overwritten(file, filed, waiting):
    first, good, twin = filed("A"), waiting(), waiting()
    refused = file((good, "PID-2", "A"), (twin, "PID-1", "a"), (first, "PID-3", "A"))
    assert refused.status_code == 400 and set(refused.json()["errors"]) == {"sheets.1.further", "sheets.2.sheet"}
    assert PlantDrawing.objects.count() == 1
    assert file((twin, "PID-1", "a"), further=True).status_code == 200
    assert list(DrawingRevision.objects.get().sheets.values_list("pk", "number")) == [(first.pk, 1), (twin.pk, 2)]


def test_the_page_keeps_what_was_typed_and_notices_a_colleague(client_as, plant, waiting, file):
    one, other, cover = waiting(), waiting(), waiting()
    client, url = client_as("engineer"), reverse("drawings:confirm", args=[plant.code])
    form = {"shown": [one.pk, other.pk, cover.pk], f"{one.pk}-ticked": "on", f"{one.pk}-number": "PID-77"}
    page = client.post(url, form).text
    assert "Give the revision" in page and 'value="PID-77"' in page and not PlantDrawing.objects.exists()
    file((other, "PID-2", "A"))
    page = client.post(url, form | {f"{one.pk}-revision": "A"}, follow=True).text
    assert "Filed PID-77 rev. A" in page and "1 sheet on that page had been filed" in page
    client.post(url, {"shown": cover.pk, f"{cover.pk}-ticked": "on", "discard": ""})
    assert set(Sheet.objects.all()) == {one, other}


def test_a_study_keeps_its_revision_until_someone_moves_it(filed, study, add, client_as, api, plant):
    add(Drawing(study=study, number="OLD-9", revision="3"))
    first, second = filed("A", study=study), filed("B", study=study)
    assert (sheets_in_use(plant, study), sheets_in_use(plant, None)) == ([first], [second])
    client, tab = client_as("engineer"), study.url_of("drawings:study")
    assert all(words in client.get(tab).text for words in ("OLD-9", "No file", "Use revision B"))
    refused = api.delete(f"/api/v1/drawing-revisions/{first.revision_id}/")
    assert refused.status_code == 400 and "Feed section" in refused.text
    client.post(tab, {"revision": second.revision_id})
    assert sheets_in_use(plant, study) == [second]
    api.patch(f"/api/v1/drawing-revisions/{second.revision_id}/", {"label": "B1"}, format="json")
    api.patch(f"/api/v1/plant-drawings/{second.revision.drawing_id}/", {"number": "PID-100"}, format="json")
    assert sorted(map(str, study.drawings.all())) == ["OLD-9 rev. 3", "PID-100 rev. B1"]
    assert sheets_in_use(plant, study) == [second]


def test_a_revision_names_the_tags_that_came_and_went_and_their_nodes(filed, add, api):
    drum, pump = add(Node(name="Drum")), add(Node(name="Pump"))
    add(Item(tag="PT-3", node=pump))
    add(Item(tag="PT-4", aliases=["PT-400"]))
    first = filed("A", "PT-1", "PT-2", "PT-3", "PT-4", "PT-5")
    add(area(first, drum, 0.05, 0.25))
    second = filed("B", "pt 1", "PT-20", "PT-400", "PT-5", "PT-6")
    changes = api.get(f"/api/v1/drawing-revisions/{second.revision_id}/changes/").json()
    assert [[each["tag"] for each in changes[side]] for side in ("came", "went")] == [
        ["PT-20", "PT-6"],
        ["PT-2", "PT-3"],
    ]
    touched = [(each["name"], each["came"], each["went"]) for each in changes["nodes"]]
    assert touched == [("Drum", ["PT-20"], ["PT-2"]), ("Pump", [], ["PT-3"])]
    assert [(mark.node, mark.confirmed) for mark in second.marks.all()] == [(drum, False)]
    assert api.get(f"/api/v1/drawing-revisions/{first.revision_id}/changes/").status_code == 400


def test_a_tag_placed_by_hand_is_not_plainly_said_to_have_gone(filed, add, client_as):
    add(TagPlace(sheet=filed("A", "PT-1", "PT-2"), tag="PSV-7", x=0.5, y=0.5))
    page = client_as("viewer").get(filed("B", "PT-1").revision.get_absolute_url()).text
    doubted = page.partition("missed again")[2].partition("</p>")[0]
    assert "PSV-7" in doubted and "PT-2" not in doubted


def test_a_filed_drawings_number_is_corrected_where_its_file_follows(filed, study, add, client_as):
    first = filed("A", study=study)
    linked, loose = study.drawings.get(), add(Drawing(study=study, number="OLD-9"))
    page = client_as("engineer").get(study.url_of("drawings:study")).text
    assert f"{loose.pk}:number" in page and f"{linked.pk}:number" not in page
    assert f'{linked.pk}" data-may="delete"' in page and first.revision.drawing.get_absolute_url() in page


def test_a_scanned_revision_is_not_shown_as_unchanged(filed, client_as):
    filed("A", problem="It is a scan.")
    page = client_as("viewer").get(filed("B", problem="It is a scan.").revision.get_absolute_url()).text
    assert "could not be read" in page and "Compare the sheets by eye" in page


def test_marks_follow_their_sheet_when_another_is_put_before_it(filed, file, waiting, add, api):
    first, drum, pump = filed("A", "PT-1", "PT-2"), add(Node(name="Drum")), add(Node(name="Pump"))
    add(area(first, drum, 0, 0.15))
    new, same = waiting("LT-8", "LT-9"), waiting("PT-1", "PT-2")
    (revision,) = file((new, "PID-1", "B"), (same, "PID-1", "B")).json()["revisions"]
    assert (new.marks.count(), same.marks.count()) == (0, 1)
    add(area(first, pump, 0.15, 0.25))
    taken = [len(api.post(f"/api/v1/drawing-revisions/{revision}/take-marks-over/").json()["marks"]) for _ in range(2)]
    assert taken == [1, 0] and [mark.node for mark in same.marks.all()] == [drum, pump]


def test_what_was_drawn_and_erased_since_filing_goes_along_with_the_study(filed, study, add, api, client_as):
    first, drum = filed("A", "PT-1", study=study), add(Node(name="Drum"))
    _, mistaken, outgrown = (add(area(first, drum, left, 0.9)) for left in (0.1, 0.2, 0.3))
    between = filed("B", "PT-1")
    (copy,) = (mark for mark in between.marks.all() if mark.points == outgrown.points)
    api.delete(f"/api/v1/drawing-marks/{copy.pk}/")
    last = filed("C", "PT-1")
    api.delete(f"/api/v1/drawing-marks/{mistaken.pk}/")
    add(area(first, drum, 0.4, 0.9))
    client = client_as("engineer")
    for sheet in (last, first, last):
        client.post(study.url_of("drawings:study"), {"revision": sheet.revision_id})
    assert [(mark.points[0][0], mark.confirmed) for mark in last.marks.all()] == [(0.1, False), (0.4, False)]
    assert [mark.points[0][0] for mark in first.marks.all()] == [0.1, 0.3, 0.4]


def test_a_copy_of_the_plant_has_its_drawings_with_their_files_tags_and_marks(filed, study, add, plant):
    first = filed("A", "PT-1", study=study)
    add(area(first, add(Node(name="Drum")), 0, 0.15))
    write_plant(plant, exported := io.BytesIO())
    copy = import_plant(Actor.system(), exported.getvalue(), code="copy")
    (sheet,) = sheets_in_use(copy, Study.objects.get(plant=copy))
    assert sheet != first and sheet.file.file.path.read_bytes() == b"%PDF 0"
    assert (sheet.tags.get().tag, sheet.marks.get().node) == ("PT-1", Node.objects.get(plant=copy))
