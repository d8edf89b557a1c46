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
    return api.get("/api/v1/lopa-findings/", query).json()["results"]
