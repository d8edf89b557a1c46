from typing import Any

from apps.core import jobs
from apps.core.access import Actor
from apps.core.errors import Invalid
from apps.core.models import Job
from apps.core.roles import Need
from apps.core.snapshots import plant_of, subject_named, subject_of, subjects_of
from apps.reports.contents import reports_of
from apps.reports.jobs import REPORT
from apps.reviews.models import Revision

MOST_WAITING = 20


def request_report(actor: Actor, source: Any, report: str = "") -> Job:
    """Ask for the PDF of a revision, or of a subject as it stands. By default, its main report."""
    actor.require(Need.READ, plant_of(source))
    waiting = Job.objects.filter(plant=plant_of(source), kind=REPORT.name, state=Job.State.QUEUED)
    if waiting.count() >= MOST_WAITING:
        raise Invalid.of(
            "report", f"{MOST_WAITING} of this plant's PDFs are waiting already. Try again when they are done."
        )
    return _enqueue(actor, source, report)


def _enqueue(actor: Actor, source: Any, report: str) -> Job:
    frozen = isinstance(source, Revision)
    subject_type = source.subject_type if frozen else subject_of(source, report).name
    titles = reports_of(subject_type)
    report = report or next(iter(titles))
    if report not in titles:
        names = titles if frozen else [name for subject in subjects_of(source) for name in subject.reports]
        raise Invalid.of("report", f"This must be one of {', '.join(names)}.")
    arguments = {"report": report, "subject_type": subject_type, "revision" if frozen else "subject": str(source.pk)}
    title = f"{titles[report]}: {source}"[:300]
    return jobs.enqueue(REPORT, actor=actor, plant=plant_of(source), title=title, arguments=arguments)


def draw_approved(actor: Actor, revision: Revision) -> None:
    for report in subject_named(revision.subject_type).main_reports:
        _enqueue(actor, revision, report)
