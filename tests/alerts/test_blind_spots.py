"""An approved study never seems to hold just because drift cannot see a record."""

from datetime import timedelta

import pytest

from apps.core.writing import writing
from apps.lopa.drafts import CauseDraft, LayerDraft, ScenarioDraft
from apps.lopa.models import Cause
from apps.lopa.services import add_scenarios
from apps.maintenance.intake import receive
from apps.plants.models import Item
from apps.reviews.drift import drift_of
from apps.studies.models import Study
from tests.alerts.conftest import put_in_force


@pytest.fixture
def valve(plant, add):
    return add(Item(tag="LV-101", observed_from=plant.today() - timedelta(days=3650)))


@pytest.fixture
def codes(actor, plant, valve, add):
    """The drift of an approved LOPA: LV-101 fails once in a hundred years, and PSV-7 is its layer."""
    study, relief = add(Study(name="Drum")), LayerDraft("Relief valve", 0.01, items=[add(Item(tag="PSV-7"))])
    scenario = ScenarioDraft(
        "Drum bursts", [CauseDraft("It sticks", 0.01, valve, [relief])], tolerable={"people": 1e-3}
    )
    with writing(actor, plant, "Added a scenario") as batch:
        add_scenarios(batch, study, [scenario])
    put_in_force(study)
    assert not drift_of(plant)
    return lambda: [item.drift.code for item in drift_of(plant)]


@pytest.fixture
def post(actor, plant):
    def send(*days_ago, tag="LV-101", kind="failure"):
        days = [str(plant.today() - timedelta(days=each)) for each in days_ago]
        receive(actor, plant, [{"external_id": day, "tag": tag, "started": day, "kind": kind} for day in days])

    return send


def test_a_bypass_of_a_layer_that_only_the_lopa_names_is_reported(codes, post):
    post(1, tag="PSV-7", kind="bypass")
    assert codes() == ["open-bypass"]


@pytest.mark.parametrize("start_today", [True, False])
def test_moving_or_clearing_the_start_of_observation_hides_no_failure(codes, post, actor, plant, valve, start_today):
    # 0.1 failures are expected in ten years, and two or more have a probability of 0.005.
    post(1, 50)
    assert codes() == ["record-disagrees"]
    with writing(actor, plant, "Moved the start") as batch:
        batch.update(valve, {"observed_from": plant.today() if start_today else None})
    assert codes() == ["records-not-observed"]


def test_history_from_before_the_approved_start_is_no_news(codes, post):
    post(4000)
    assert codes() == []


def test_deleting_a_tag_from_the_draft_does_not_leave_the_study_looking_sound(codes, post, actor, plant, valve):
    post(1, 50)
    with writing(actor, plant, "Deleted the tag") as batch:
        batch.update(Cause.objects.get(), {"item": None})
        batch.delete(valve)
    assert codes() == ["item-deleted", "records-unmatched"]


def test_a_function_that_is_commissioned_after_approval_falls_due_for_its_test(work):
    url = f"/api/v1/safety-functions/{work.function}/"
    work.engineer.patch(url, {"state": "proposed", "commissioned": None})
    work.approve()
    assert work.drift() == {}
    work.engineer.patch(url, {"state": "installed", "commissioned": work.day(-400)})
    assert work.drift()["sif-test-overdue"]["present"] == f"due on {work.day(-35)}, 35 days ago"


def test_an_approved_recommendation_is_overdue_until_it_is_closed(work):
    url = f"/api/v1/recommendations/{work.make('recommendations', study=work.study, text='Fit it', due=work.day(-1))}/"
    work.approve()
    assert work.engineer.patch(url, {"due": work.day(90)}).status_code == 200
    assert work.drift()["recommendation-overdue"]["approved"] == f"Due {work.day(-1)}"
    assert work.engineer.delete(url).status_code == 204
    assert "recommendation-overdue" in work.drift()
    work.engineer.post(f"{url}restore/")
    work.engineer.patch(url, {"state": "done"})
    assert work.drift() == {}


@pytest.mark.parametrize("kind", ["calibration", "preventive"])
def test_routine_work_that_failed_is_reported_until_someone_says_what_it_was(work, kind):
    work.approve()
    work.post(-3, kind=kind, result="pass")
    assert work.drift() == {}
    failed = work.post(-2, kind=kind, result="fail")
    assert list(work.drift()) == ["routine-work-failed"]
    work.edit_records(failed, kind="proof_test")
    assert "routine-work-failed" not in work.drift()
