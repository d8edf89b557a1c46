"""What an installation answers over REST. A release records its answers, and later versions are held to them."""

import hashlib
import json
from datetime import datetime
from unittest import mock

from django.test import Client

from apps.core.models import User
from apps.core.resource import BY_TYPE
from apps.core.snapshots import subjects, take_snapshot


class Api:
    def __init__(self, username):
        self.client = Client(SERVER_NAME="localhost")
        self.client.force_login(User.objects.get(username=username))

    def send(self, method, route, body=None):
        reply = getattr(self.client, method)(f"/api/v1/{route}", body, content_type="application/json")
        assert reply.status_code < 300, (route, reply.text[:1000])
        return reply.json() if reply.content else None

    def content(self, route):
        reply = self.client.get(f"/api/v1/{route}")
        assert reply.status_code == 200, (route, reply.status_code)
        return reply.getvalue()

    def all(self, route):
        rows = []
        while route:
            page = json.loads(self.content(route))
            rows += page["results"]
            route = (page["next"] or "").partition("/api/v1/")[2]
        return rows


def as_of(moment):
    """Alerts and live rates follow the calendar."""
    return mock.patch("django.utils.timezone.now", return_value=datetime.fromisoformat(moment))


def draft_snapshots():
    return {str(row.pk): take_snapshot(row) for subject in subjects for row in subject.model.objects.all()}


def _by(key, rows):
    return {str(row[key]): row for row in rows}


def _revision(api, pk):
    return {
        "sha256": hashlib.sha256(api.content(f"revisions/{pk}/snapshot/")).hexdigest(),
        "rows": _by("id", api.all(f"revisions/{pk}/rows/")),
        "open_points": _by("key", api.all(f"revisions/{pk}/open-points/")),
    }


def answers(username, moment):
    with as_of(moment):
        api = Api(username)
        routes = [resource.route for resource in BY_TYPE.values()]
        lists = {route: _by("id", api.all(f"{route}/")) for route in ("plants", *routes)}
        return {
            "moment": moment,
            "schema": json.loads(api.content("schema/")),
            "lists": lists,
            "audit": _by("hash", api.all("audit-entries/")),
            "revisions": {pk: _revision(api, pk) for pk in lists["revisions"]},
            "alerts": _by("id", api.all("drift/")),
            "drafts": draft_snapshots(),
        }
