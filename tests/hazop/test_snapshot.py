from datetime import date

from django.template.loader import render_to_string
from django.utils import timezone

from apps.core.snapshots import Approved, take_snapshot
from apps.core.writing import writing
from apps.hazop import report
from apps.hazop.models import Deviation
from apps.hazop.snapshot import HazopSection
from apps.studies.models import Meeting, ParkedQuestion, Recommendation, Safeguard, TeamMember
from benchmarks.studies import large_study

CHAPTERS = (report.risk_summary, report.team, report.criteria, report.worksheets, report.recommendations)


def test_differences_follow_rows_by_id_and_put_ranks_first(actor, plant, study, sheet):
    before = take_snapshot(study)
    with writing(actor, plant, "Revised") as batch:
        batch.update(sheet.rows[0], {"position": 9})
        batch.update(sheet.rows[1], {"before_people": "4"})
        batch.update(Safeguard.objects.get(text="Alarm"), {"text": "Level alarm"})
        batch.delete(sheet.rows[2])
    found = HazopSection().differences(before, take_snapshot(study))
    assert {(each.where, each.what, each.before, each.after, each.important) for each in found} == {
        ("Row 1.1.1.1", "Needs LOPA", "no", "yes", True),
        ("Row 1.1.1.1", "Rank before safeguards", "Low", "High", True),
        (
            "Row 1.1.1.1",
            "Severity and likelihood before safeguards",
            "people 2, likelihood D",
            "people 4, likelihood D",
            False,
        ),
        ("Safeguard", "Text", "Alarm", "Level alarm", False),
        ("Row 1.1.2.1", "Removed", "Seals fail", "", True),
    }


def test_a_reviewer_gets_the_rows_and_the_open_points(study, sheet, add):
    question = add(ParkedQuestion(study=study, text="Is it insulated?"))
    add(ParkedQuestion(study=study, text="Settled", closed=True))
    snapshot = take_snapshot(study)
    assert {point.key: point.text for point in HazopSection().open_points(snapshot)} == {
        "hazop.unranked": "Rows not ranked: 2.1.1.1.",
        "hazop.no-safeguard": "High rows with no safeguard: 1.1.2.1.",
        f"hazop.parked.{question.pk}": "A parked question is still open: Is it insulated?",
    }
    assert [line.result for line in HazopSection().lines(snapshot)] == [
        "Extreme, C/4",
        "Low, D/2",
        "High, B/3",
        "Not ranked",
    ]


def test_an_overdue_recommendation_is_drift_until_it_is_done(actor, plant, study, add):
    recommendation = add(Recommendation(study=study, text="Add a trip", due=date(2030, 5, 1)))
    approved = [Approved(str(study.pk), take_snapshot(study), timezone.now())]

    def drift(day):
        return [each.title for each in HazopSection().drift(plant, approved, date(2030, 5, day))]

    assert (drift(1), drift(2)) == ([], ["Recommendation R1 is overdue"])
    with writing(actor, plant, "Done") as batch:
        batch.update(recommendation, {"state": "done"})
    assert drift(2) == []


def test_the_chapters_are_drawn_from_the_snapshot_alone(study, sheet, add, django_assert_num_queries):
    add(Meeting(study=study, date=date(2030, 1, 7), attended=[add(TeamMember(study=study, name="<b>Operator</b>")).pk]))
    add(Deviation(study_node=sheet.rows[0].cause.deviation.study_node, text="Vacuum", no_credible_cause=True))
    snapshot = take_snapshot(study)
    with django_assert_num_queries(0):
        html = "".join(render_to_string(part.template, part.context) for parts in CHAPTERS for part in parts(snapshot))
    for words in (
        "&lt;b&gt;Operator",
        "2030-01-07",
        "Node 2: Feed pump",
        "No credible cause",
        "LSHH-103 trip",
        "Test it",
    ):
        assert words in html


def test_a_long_worksheet_is_cut_into_parts_that_lose_no_row(plant):
    parts = list(report.worksheets(take_snapshot(large_study(plant, nodes=2, rows_each=150))))
    numbers = [line.row.number for part in parts for table in part.context["tables"] for line in table["lines"]]
    assert (len(numbers), len(set(numbers))) == (300, 300)
    assert [part.title for part in parts] == ["HAZOP worksheets", "", "", ""]
