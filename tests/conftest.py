"""Every test can start with a plant, a person in each role, and an outsider who has a plant of their own."""

import os
import shutil
from types import SimpleNamespace

import pytest
from django.test import Client
from rest_framework.test import APIClient

from apps.core.access import Actor
from apps.core.models import Membership, User
from apps.core.roles import Need
from apps.core.tokens import create_token
from apps.core.writing import writing
from apps.plants.services import create_plant
from tests.migrated import django_db_keepdb, django_db_setup, migrated_copy  # noqa: F401

ROLES = ("viewer", "engineer", "supervisor", "admin")


@pytest.fixture
def people(db):
    return SimpleNamespace(**{role: User.objects.create_user(role, name=role.title()) for role in (*ROLES, "outsider")})


@pytest.fixture
def plant(people):
    plant = create_plant(Actor.of_user(people.admin), code="unit-1", name="Unit 1")
    with writing(Actor.system(), plant, "Added the team", need=Need.MANAGE) as batch:
        batch.create_many(Membership(user=getattr(people, role), role=role) for role in ROLES[:-1])
    return plant


@pytest.fixture
def technician(people):
    """Adds `people.technician` to the plants that the engineer is in by now."""
    people.technician = User.objects.create_user("technician", name="Technician")
    for member in Membership.objects.filter(user=people.engineer):
        with writing(Actor.system(), member.plant, "Added a technician", need=Need.MANAGE) as batch:
            batch.create(Membership(user=people.technician, role="technician"))
    return Actor.of_user(people.technician)


@pytest.fixture
def other_plant(people):
    return create_plant(Actor.of_user(people.outsider), code="elsewhere", name="Elsewhere")


@pytest.fixture
def actor(plant, people):
    """The plant's engineer."""
    return Actor.of_user(people.engineer)


@pytest.fixture
def add(plant):
    """`add(Node(name="Drum"))` saves a row through the write path."""

    def add_row(row, to=plant):
        with writing(Actor.system(), to, "Added for a test") as batch:
            return batch.create(row)

    return add_row


@pytest.fixture
def client_as(plant, people):
    """`client_as("viewer")` is a signed-in browser session."""

    def signed_in(role):
        client = Client()
        client.force_login(getattr(people, role))
        return client

    return signed_in


@pytest.fixture
def api_as(plant):
    """`api_as("feed")` sends JSON with a token of that role."""

    def with_token(role, of=plant):
        client = APIClient()
        client.credentials(HTTP_AUTHORIZATION=f"Bearer {create_token(Actor.system(), of, role, role)[1]}")
        return client

    return with_token


@pytest.fixture
def api(api_as):
    return api_as("engineer")


@pytest.fixture
def example(people):
    """`example("heat-exchanger")` loads that plant, with `people` as its members."""

    def load(code):
        from apps.examples.catalogue import load_example

        plant = load_example(code)
        with writing(Actor.system(), plant, "Added the team", need=Need.MANAGE) as batch:
            batch.create_many(Membership(user=getattr(people, role), role=role) for role in ROLES)
        return plant

    return load


@pytest.fixture(scope="session")
def chromium():
    from playwright.sync_api import expect, sync_playwright

    # The first request to a server loads the whole application, which takes long on a busy machine.
    expect.set_options(timeout=20_000)
    # Playwright's event loop makes Django take these synchronous tests for asynchronous ones.
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        yield browser
        browser.close()


@pytest.fixture
def page_as(chromium, live_server, transactional_db, people):
    """`page_as("engineer")` is a signed-in Chromium page. A script error or a breach of the CSP fails the test."""
    contexts, faults = [], []

    def open_page(role, **device):
        client = Client()
        client.force_login(getattr(people, role))
        context = chromium.new_context(
            base_url=live_server.url, **{"viewport": {"width": 1366, "height": 768}} | device
        )
        context.add_cookies([{"name": "sessionid", "value": client.cookies["sessionid"].value, "url": live_server.url}])
        contexts.append(context)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults
