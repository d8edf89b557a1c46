"""Short ways to call the LOPA routes."""


def post(api, path, status=201, **body):
    response = api.post(f"/api/v1/{path}/", body, format="json")
    assert response.status_code == status, response.json()
    return response.json()


def patch(api, route, pk, **body):
    return api.patch(f"/api/v1/{route}/{pk}/", body, format="json")


def result_of(api, pk):
    return api.get(f"/api/v1/lopa-scenarios/{pk}/").json()["result"]


def findings(api, **query):
    """Few layers in these tests have a test interval, so `unwatched` is left out unless it is asked for."""
    found = api.get("/api/v1/lopa-findings/", query).json()["results"]
    return [each for each in found if each["code"] != "unwatched" or "code" in query]


def standings(analysis):
    """Likewise."""
    return [each for each in analysis.findings if each.finding.code != "unwatched"]
