import pytest
from playwright.sync_api import expect

from apps.core.models import Membership, Plant
from apps.core.writing import writing
from apps.plants.models import Item, Node


def test_whoever_starts_a_plant_is_its_admin_and_its_code_is_made_from_its_name(client_as, people):
    client = client_as("viewer")
    assert (
        client.post("/new-plant/", {"name": "Unit 1", "time_zone": "UTC", "preset": "decades"}).url
        == "/plants/unit-1-2/"
    )
    assert Membership.objects.get(plant__code="unit-1-2").user == people.viewer
    taken = client.post("/new-plant/", {"name": "Mine", "code": "unit-1", "time_zone": "UTC", "preset": "decades"})
    assert "Another plant has this code" in taken.text
    assert 'value="Mine"' in taken.text


def test_an_archived_plant_is_read_and_not_edited(api_as):
    admin = api_as("admin")
    assert admin.patch("/api/v1/plants/unit-1/", {"archived": True}).json()["archived"] is True
    assert admin.get("/api/v1/nodes/").status_code == 200
    assert admin.post("/api/v1/nodes/", {"plant": "unit-1", "name": "Drum"}).status_code == 403


def test_settings_are_validated_and_conflict_like_any_row(api_as):
    admin = api_as("admin")
    assert list(admin.patch("/api/v1/plants/unit-1/", {"time_zone": "Mars"}).json()["errors"]) == ["time_zone"]
    assert admin.patch("/api/v1/plants/unit-1/", {"name": "New", "old": {"name": "Stale"}}).status_code == 409
    assert Plant.objects.get().name == "Unit 1"


def test_people_are_added_and_removed_but_an_admin_stays(api_as, people, client_as):
    admin = api_as("admin")
    known = admin.post("/api/v1/members/add/", {"plant": "unit-1", "username": "Outsider", "role": "viewer"}).json()
    assert known["sign_in_url"] is None
    assert client_as("outsider").get("/plants/unit-1/").status_code == 200
    admin.delete(f"/api/v1/members/{known['id']}/")
    assert client_as("outsider").get("/plants/unit-1/").status_code == 404
    new = {"plant": "unit-1", "username": "planner", "role": "engineer"}
    assert "name" in admin.post("/api/v1/members/add/", new).json()["errors"]
    assert "/sign-in/" in admin.post("/api/v1/members/add/", {**new, "name": "Planner"}).json()["sign_in_url"]
    last = f"/api/v1/members/{Membership.objects.get(user=people.admin).pk}/"
    assert admin.delete(last).status_code == admin.patch(last, {"role": "viewer"}).status_code == 400


def test_a_form_saves_only_what_was_changed_in_it_and_shows_a_conflict(client_as, plant, actor, add):
    node = add(Node(name="Drum"))
    client, url = client_as("engineer"), f"/plants/unit-1/rows/node/{node.pk}/edit/"
    seen = client.get(url).context["form"]["seen"].value()
    with writing(actor, plant, "A colleague") as batch:
        batch.update(node, {"name": "Theirs"})
    assert client.post(url, {"seen": seen, "name": "Drum", "intent": "a\r\nb"}).status_code == 302
    assert Node.objects.values_list("name", "intent").get() == ("Theirs", "a\nb")
    form = client.post(url, {"seen": seen, "name": "Mine"}).context["form"]
    assert "changed this to “Theirs”" in form.errors["name"][0]
    assert client.post(url, {"seen": form["seen"].value(), "name": "Mine"}).status_code == 302
    assert Node.objects.get().name == "Mine"


@pytest.mark.parametrize("elsewhere", ["https://example.org/", "//example.org/", "javascript:x", "plants:list"])
def test_a_form_returns_only_to_this_site(client_as, elsewhere):
    reply = client_as("engineer").post("/plants/unit-1/rows/node/new/", {"name": "Drum", "next": elsewhere})
    assert reply.url.startswith("/plants/unit-1/nodes/")


def test_the_tag_list_takes_no_more_queries_for_more_rows(client_as, add, django_assert_max_num_queries):
    for number in range(30):
        add(Item(tag=f"PT-{number}", node=add(Node(name=f"Node {number}"))))
    client = client_as("engineer")
    with django_assert_max_num_queries(8):
        assert "Node 29" in client.get("/plants/unit-1/tags/").text


@pytest.mark.browser
def test_editing_in_place(page_as, plant, actor, add):
    item = add(Item(tag="PT-1"))
    add(Item(tag="PT-2"))
    page = page_as("engineer")
    page.goto("/plants/unit-1/nodes/")
    page.get_by_role("link", name="New node").click()
    page.get_by_role("button", name="Add").click()
    expect(page.get_by_role("alert")).to_contain_text("required")
    page.get_by_label("Name").fill("Drum")
    page.keyboard.press("Enter")
    expect(page.get_by_role("link", name="Drum")).to_be_visible()

    page.goto(item.get_absolute_url())
    page.locator("[data-cell$=':node']").click()
    page.get_by_label("node", exact=True).select_option(label="Drum")
    page.keyboard.press("Enter")
    expect(page.locator("[data-cell$=':node']:not(.editing)")).to_have_text("Drum")

    page.locator("[data-cell$=':tag']").click()
    page.get_by_label("tag", exact=True).fill("pt 2")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_have_text("The plant has this tag already.")
    expect(page.get_by_label("tag", exact=True)).to_have_value("pt 2")

    with writing(actor, plant, "A colleague") as batch:
        batch.update(item, {"tag": "PT-7"})
    page.get_by_label("tag", exact=True).fill("PT-8")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("changed this to “PT-7”")
    page.get_by_role("button", name="Keep mine").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("PT-8")


def test_an_empty_plant_says_what_to_do_first(plant, add, client_as):
    assert "First steps" in client_as("engineer").get("/plants/unit-1/").text
    assert "First steps" not in client_as("viewer").get("/plants/unit-1/").text
    add(Node(name="Drum"))
    assert "First steps" not in client_as("engineer").get("/plants/unit-1/").text
