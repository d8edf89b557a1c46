import json

import pytest
from django.core.management import call_command

from safetycalc.catalogue import calculation

GOOD = {"causes": [{"frequency_per_year": 0.1, "layers": [0.1, 0.1]}], "tolerable_per_year": 1e-5}
BAD = {"causes": [{"frequency_per_year": -1}], "tolerable_per_year": 1e-5}


def test_the_command_needs_no_database_and_exits_1_with_errors_in_place(tmp_path, capsys):
    (tmp_path / "in.json").write_text(json.dumps([GOOD, BAD]))
    with pytest.raises(SystemExit, match="1"):
        call_command("calc", "lopa", tmp_path / "in.json")
    good, bad = json.loads(capsys.readouterr().out)
    assert (good["band"], list(bad["errors"])) == ("SIL 2", ["causes.0.frequency_per_year"])


def test_the_route_answers_one_with_one_and_a_list_with_a_list(api_as):
    api = api_as("viewer")
    one = api.post("/api/v1/calc/lopa/", GOOD).json()
    assert one["rrf"] == pytest.approx(100, rel=1e-9)
    assert {"steps", "warnings", "method"} <= set(one)
    reply = api.post("/api/v1/calc/lopa/", [GOOD, BAD])
    assert (reply.status_code, reply.json()[0]) == (400, one)


def test_nan_is_refused_by_field(api):
    body = '{"causes": [{"frequency_per_year": NaN}], "tolerable_per_year": 1e-5}'
    reply = api.post("/api/v1/calc/lopa/", body, content_type="application/json")
    assert list(reply.json()["errors"]) == ["causes.0.frequency_per_year"]


@pytest.mark.parametrize(
    ("kind", "field"),
    [("fuzzy-lopa", "tolerable_by_severity"), ("optimise", "seed")]
    + [("rbi", field) for field in ("inspections", "cracking", "toxic", "mitigation")],
)
def test_an_optional_field_may_be_null_and_a_needed_one_may_not(kind, field):
    needed = {"fuzzy-lopa": "mitigated_per_year", "optimise": "functions", "rbi": "thickness_mm"}[kind]
    errors = calculation(kind).answer({field: None, needed: None})["errors"]
    assert needed in errors
    assert field not in errors


PLAIN = {"vote": "1oo2", "channels": [{"lambda_du": 1e-6}], "beta": 0.1, "test_interval_h": 8760}
DAILY = PLAIN | {
    "proof_test_coverage": 0.9,
    "mission_h": 438_000,
    "partial_test_coverage": 0.5,
    "partial_test_interval_h": 24,
}


@pytest.mark.parametrize(
    ("kind", "item", "count", "long"),
    [
        ("lopa", GOOD, 10_000, False),
        ("lopa", GOOD | {"causes": GOOD["causes"] * 200}, 2000, True),
        ("sif", {"subsystems": [PLAIN] * 3}, 3000, False),
        ("sif", {"subsystems": [DAILY] * 30}, 1, False),
        ("sif", {"subsystems": [DAILY] * 30}, 20, True),
        ("rbi", {}, 10_000, True),
    ],
)
def test_a_calculation_is_judged_by_its_work(kind, item, count, long):
    assert calculation(kind).is_long([item] * count) is long


def test_a_long_list_becomes_a_job_that_answers_with_errors_in_place(api, django_capture_on_commit_callbacks):
    heavy = json.dumps({"subsystems": [DAILY] * 30})
    body = f'[{{"subsystems": NaN}}, {", ".join([heavy] * 20)}]'
    with django_capture_on_commit_callbacks(execute=True):
        reply = api.post("/api/v1/calc/sif/", body, content_type="application/json")
    assert reply.status_code == 202
    refused, first, *_ = api.get(reply["Location"]).json()["result"]["answer"]
    assert list(refused["errors"]) == ["subsystems"]
    assert first == api.post("/api/v1/calc/sif/", heavy, content_type="application/json").json()
