"""Makes sure that every job ends, whatever happened to its message or its worker."""

from datetime import datetime

from django.db.models import Q
from django.utils import timezone

from apps.core.jobs import queueing
from apps.core.jobs.kinds import REPORTS, all_kinds, periodic
from apps.core.models import Job

MAX_RESENDS = 3


@periodic("sweep-jobs", seconds=5)
def sweep() -> None:
    """Resends each job whose lease has ended, three times at most, and then fails it. `attempts` counts resends."""
    now = timezone.now()
    unfinished = Job.objects.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING])
    overdue = list(unfinished.filter(Q(lease_until__lt=now) | Q(lease_until=None)).order_by("created_at"))
    if not overdue:
        return
    busy = _busy_queues(now)
    for job in overdue:
        # Matches nothing if a worker has taken, renewed or ended the job since it was read.
        unchanged = Job.objects.filter(pk=job.pk, state=job.state, lease_until=job.lease_until)
        queue = _queue_of(job.kind)
        if job.cancel_requested:
            unchanged.update(state=Job.State.CANCELLED, finished_at=now, lease_until=None)
        elif job.state == Job.State.QUEUED and job.sent_at and queue in busy:
            continue  # It is waiting its turn.
        elif job.attempts >= MAX_RESENDS:
            unchanged.update(state=Job.State.FAILED, error=_why_given_up(job), finished_at=now, lease_until=None)
        elif unchanged.update(
            state=Job.State.QUEUED,
            attempts=job.attempts + 1,
            sent_at=None,
            lease_until=now + queueing.PICK_UP_TIME * 2**job.attempts,
            progress=0,
            message="Trying again",
        ):
            queueing.send(job.pk, queue)


def _queue_of(kind: str) -> str:
    known = all_kinds().get(kind)
    return known.queue if known else REPORTS  # Any worker can fail a job of a kind that no longer exists.


def _busy_queues(now: datetime) -> set[str]:
    working = Q(state=Job.State.RUNNING, lease_until__gte=now)
    just_finished = Q(started_at__isnull=False, finished_at__gte=now - queueing.PICK_UP_TIME)
    return {_queue_of(kind) for kind in Job.objects.filter(working | just_finished).values_list("kind", flat=True)}


def _why_given_up(job: Job) -> str:
    if job.state == Job.State.RUNNING:
        reason = "its worker stopped before it was finished, perhaps for lack of memory"
    elif job.sent_at:
        reason = "no worker took it"
    else:
        reason = "the job queue could not be reached"
    return f"Given up after {MAX_RESENDS + 1} tries: {reason}. Tell your administrator, then start it again."
