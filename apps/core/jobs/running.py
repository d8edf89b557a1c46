"""Runs one job: claims its row, watches over the work, and records the end."""

import contextlib
import logging
import threading
import time
from collections.abc import Iterator
from uuid import UUID

from django.conf import settings
from django.db import connection, connections
from django.utils import timezone

from apps.core.errors import NO_SPACE, is_out_of_space
from apps.core.jobs.kinds import all_kinds
from apps.core.jobs.progress import DATABASE_AWAY, LEASE, JobStopped, RunningJob, as_json
from apps.core.models import Job

logger = logging.getLogger(__name__)

RENEW_S = 2.0
STOP_WAIT_S = 10.0
UNEXPECTED = "The job failed because of a fault in SafetyWeb. The server's log has the details."
HUNG = "It made no progress for {:g} seconds, and was stopped. Start it again. If this recurs, tell your administrator."


class JobError(Exception):
    """A failure whose message is for the user."""


class JobInterrupted(Exception):
    """The work was cut short from outside, as when its subprocess is killed, so the job is sent again."""


class Worker:
    """What the process that runs a job does about a hang. Where jobs run inside another program, it can do nothing."""

    def still_alive(self) -> None:
        """Called every few seconds while a job runs, for as long as Python code can run."""

    def job_ended(self) -> None:
        pass

    def abandon_job(self) -> None:
        """Called from another thread, once the row of a job that will not end has been closed."""


def _end_if_hung(running: RunningJob) -> bool:
    now = time.monotonic()
    deaf = running.stopped_at is not None and now - running.stopped_at > STOP_WAIT_S
    if not deaf and now - running.advanced_at <= settings.JOB_SILENCE_S:
        return False
    why = "did not stop when asked" if deaf else "makes no progress"
    logger.warning("Job %s (%s) %s, and is abandoned.", running.job.pk, running.job.kind, why)
    with contextlib.suppress(*DATABASE_AWAY):  # The job itself may hold the lock. The sweeper then sees to the row.
        running.end(Job.State.CANCELLED)
        running.end(Job.State.FAILED, error=HUNG.format(settings.JOB_SILENCE_S))
    return True


@contextlib.contextmanager
def _watched(running: RunningJob, worker: Worker) -> Iterator[None]:
    """Renews the lease from another thread, for as long as the job advances and is wanted."""
    ended = threading.Event()

    def watch() -> None:
        while not ended.wait(RENEW_S):
            worker.still_alive()
            running.renew()
            if not ended.is_set() and _end_if_hung(running):
                worker.abandon_job()
                break
        connections.close_all()

    thread = threading.Thread(target=watch, daemon=True, name="job-lease")
    if not connection.in_atomic_block:  # Another thread could not see a row that is not committed.
        thread.start()
    try:
        worker.still_alive()
        yield
    finally:
        ended.set()
        if thread.is_alive():
            thread.join()
        worker.job_ended()


def execute(job_id: UUID | str, worker: Worker | None = None) -> None:
    """Runs the job if it is still queued, and otherwise does nothing."""
    now = timezone.now()
    queued = Job.objects.filter(pk=job_id, state=Job.State.QUEUED)
    if not queued.update(state=Job.State.RUNNING, started_at=now, lease_until=now + LEASE, progress=0, message=""):
        return
    running = RunningJob(Job.objects.get(pk=job_id))
    try:
        kind = all_kinds().get(running.job.kind)
        if kind is None:
            raise JobError(f"This version of SafetyWeb has no job of the kind “{running.job.kind}”.")
        with _watched(running, worker or Worker()):
            result = as_json(kind.run(running) or {})
    except JobStopped:
        running.end(Job.State.CANCELLED)
    except JobError as error:
        running.end(Job.State.FAILED, error=str(error))
    except JobInterrupted as error:
        logger.warning("Job %s was interrupted, and is sent again: %s", job_id, error)
        running.give_up_lease()
    except DATABASE_AWAY:
        logger.exception("Job %s lost the database. It is sent again when its lease ends.", job_id)
    except Exception as error:
        logger.exception("Job %s (%s) failed.", job_id, running.job.kind)
        running.end(Job.State.FAILED, error=NO_SPACE if is_out_of_space(error) else UNEXPECTED)
    else:
        running.end(Job.State.DONE, progress=1, result=result)
