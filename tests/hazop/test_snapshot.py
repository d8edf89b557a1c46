import re
from datetime import date, timedelta

from django.utils import timezone

from apps.core.document import plain
from apps.core.snapshots import Approved, take_snapshot
from apps.core.writing import writing
from apps.hazop import chapters
from apps.hazop.models import Deviation
from apps.hazop.snapshot import HazopSection
from apps.studies.models import Meeting, ParkedQuestion, Recommendation, Safeguard, TeamMember
from benchmarks.studies import large_study
from tests.printed import printed

CHAPTERS = (chapters.risk_summary, chapters.team, chapters.criteria, chapters.worksheets, chapters.recommendations)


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


def test_an_overdue_recommendation_is_an_open_point(plant, study, add):
    yesterday = plant.today() - timedelta(days=1)
    for state, due in (("accepted", yesterday), ("done", yesterday), ("open", plant.today()), ("open", None)):
        add(Recommendation(study=study, text="Fit a trip.", state=state, due=due))
    assert [(point.text, point.strict) for point in HazopSection().open_points(take_snapshot(study))] == [
        (f"Recommendation R1 was due on {yesterday} and is still accepted: Fit a trip.", True)
    ]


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
        text = printed(*(part for parts in CHAPTERS for part in parts(snapshot)))
    for words in (
        "<b>Operator",
        "2030-01-07",
        "Node 2: Feed pump",
        "No credible cause",
        "LSHH-103 trip",
        "Test it",
    ):
        assert words in text


def test_a_long_worksheet_loses_no_row(plant):
    text = printed(*chapters.worksheets(take_snapshot(large_study(plant, nodes=2, rows_each=150))))
    numbers = re.findall(r"\b\d+\.\d+\.\d+\.\d+ ", text)
    assert (len(numbers), len(set(numbers))) == (300, 300)


def test_a_charts_evidence_has_the_width_of_the_worksheet(study, sheet, add):
    add(Deviation(study_node=sheet.rows[0].cause.deviation.study_node, text="Hot", evidence="42 groups above"))
    [part] = chapters.worksheets(take_snapshot(study))
    [(table, (deviation, evidence))] = [
        (each, row) for each in part.elements for row in getattr(each, "rows", ()) if "42 groups" in str(row)
    ]
    assert "Hot" in plain(deviation.text) and plain(evidence.text) == "Evidence: 42 groups above"
    assert evidence.across == len(table.columns) - 1
