"""What a revision says of its functions: their targets from other studies, and the verdict that was approved."""

import pytest

from apps.core.access import Actor
from apps.core.snapshots import take_snapshot
from apps.lopa.models import Cause
from apps.lopa.services import CauseDraft, LayerDraft, ScenarioDraft, add_scenarios
from apps.reviews import selectors, services
from apps.reviews.drift import drift_of
from apps.reviews.models import Revision
from apps.sis.study.chapters import summary_parts
from apps.sis.study.frozen import frozen
from apps.studies.models import Study
from tests.printed import printed


def approve(site, study):
    revision = services.submit(Actor.system(), Study.objects.get(pk=study.pk))
    with site.writing() as batch:
        return batch.update(revision, {"state": Revision.State.APPROVED, "was_approved": True})


@pytest.fixture
def other(site, add):
    """Each study asks an RRF of 200 of SIF-1."""
    site.change(site.function, target_sil=None)
    site.scenario(0.02, 1e-4)
    study = add(Study(name="Other study"))
    draft = ScenarioDraft(
        "Overfill", [CauseDraft("Valve opens", 0.02)], tolerable={"people": 1e-4}, function=site.function
    )
    with site.writing() as batch:
        add_scenarios(batch, study, [draft])
    return study


def submitted(site):
    snapshot = take_snapshot(site.study)
    [function], [target] = frozen(snapshot).functions, snapshot["lopa"]["targets"].values()
    assert 1 / function.function.target.max_pfd == pytest.approx(target["rrf"])
    return round(target["rrf"]), [point.text for point in selectors.open_points(snapshot) if "sif-shared" in point.key]


def test_another_study_counts_as_it_was_approved_and_its_draft_is_an_open_point(site, other):
    rrf, [point] = submitted(site)
    assert rrf == 200 and "0.0025, not SIL 2, PFD ≤ 0.005" in point
    approve(site, other)
    assert submitted(site) == (400, [])
    cause = Cause.objects.get(scenario__study=other)
    site.change(cause, frequency_per_year=0.001)
    assert submitted(site) == (400, [])
    with site.writing() as batch:
        batch.delete(cause.scenario)
    assert submitted(site) == (400, [])
    site.change(other, archived=True)
    assert submitted(site) == (200, [])


def test_high_demand_is_found_from_what_the_other_study_had_approved(site, other):
    def codes():
        return {finding["code"] for finding in take_snapshot(site.study)["lopa"]["findings"]}

    cause = Cause.objects.get(scenario__study=other)
    site.change(cause, frequency_per_year=3)
    assert "high-demand" not in codes()
    approve(site, other)
    site.change(cause, frequency_per_year=0.02)
    assert "high-demand" in codes()


def test_an_unreadable_revision_of_another_study_is_named_and_its_draft_stands_in(site, other):
    approve(site, other).snapshot.path.unlink()
    rrf, [point] = submitted(site)
    assert rrf == 400 and "Other study, revision 1" in point


def test_approving_another_study_alerts_the_first_if_the_function_misses_their_sum(site, other):
    approve(site, site.study)
    assert drift_of(site.plant) == []
    site.change(Cause.objects.get(scenario__study=other), frequency_per_year=0.07)
    assert drift_of(site.plant) == []
    approve(site, other)
    [alert] = [item.drift for item in drift_of(site.plant)]
    assert (alert.code, alert.subject_id, alert.serious) == ("sif-fails", str(site.study.pk), True)
    assert alert.approved.endswith("passes") and "“Other study”" in alert.detail


def test_an_alert_gives_the_verdict_that_the_approved_report_prints(site):
    site.scenario(0.03, 1e-4)
    site.failures("XV-1B", 5)
    revision = approve(site, site.study)
    snapshot = selectors.snapshot_of(revision)
    assert "Fails" in printed(*summary_parts(snapshot))
    [alert] = [item.drift for item in drift_of(site.plant) if item.drift.code == "sif-fails"]
    [row] = [line for line in selectors.lines_of(snapshot) if line.label == "SIF-1"]
    assert alert.approved == row.result and ": fails (as designed" in alert.approved
    assert "no longer" not in alert.title


def test_the_summary_never_says_nothing_while_a_check_would_raise_the_sil(site):
    site.scenario(0.03, 1e-4)
    site.change(Cause.objects.get(), source="Site data")
    calm = printed(*summary_parts(take_snapshot(site.study)))
    assert "in doubt" not in calm
    site.scenario(0.1, 1e-4, layers=[LayerDraft("Operator responds to the alarm", 0.001, kind="alarm")])
    snapshot = take_snapshot(site.study)
    assert any(finding["changes_band"] for finding in snapshot["lopa"]["findings"])
    text = printed(*summary_parts(snapshot))
    assert "Nothing beyond" not in text and "The required SIL is in doubt" in text and "SIL 2, not" in text
