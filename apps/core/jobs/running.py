"""Runs one job: claims its row, renews the lease, records progress and the end."""

import contextlib
import json
import logging
import threading
import time
from collections.abc import Iterator
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import InterfaceError, OperationalError, connection, connections
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.text import Truncator

from apps.core.errors import NO_SPACE, is_out_of_space
from apps.core.jobs.kinds import all_kinds
from apps.core.models import Job

logger = logging.getLogger(__name__)

LEASE = timedelta(seconds=30)
RENEW_S = 2.0
PROGRESS_GAP_S = 0.25
UNEXPECTED = "The job failed because of a fault in SafetyWeb. The server's log has the details."
DATABASE_AWAY = (OperationalError, InterfaceError)


class JobError(Exception):
    """A failure whose message is for the user."""


class JobStopped(BaseException):
    """The job was cancelled, or passed to another worker. Not an `Exception`, so a job cannot catch it by accident."""


def fitted(field: str, text: str) -> str:
    """The text, cut to the length of that column of `Job`."""
    limit = getattr(Job._meta.get_field(field), "max_length", None)
    return Truncator(text).chars(limit) if limit and len(text) > limit else text


def _as_json(value: Any) -> Any:
    """Refuses NaN and infinity here, in the job's own thread, and alike for both databases."""
    return json.loads(json.dumps(value, allow_nan=False, cls=DjangoJSONEncoder))


class RunningJob:
    """What a kind's `run` is given."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.arguments: dict[str, Any] = job.arguments
        self._latest: dict[str, Any] = {}
        self._saved_at = float("-inf")
        self._stopped = False

    def progress(self, fraction: float, message: str = "", detail: Any = None) -> None:
        """Reports how far the job is, from 0 to 1. Cheap enough for a loop. Raises `JobStopped` if it should end."""
        latest = self._latest | {"progress": min(1.0, max(0.0, float(fraction))), "message": fitted("message", message)}
        self._latest = latest if detail is None else latest | {"detail": _as_json(detail)}
        if settings.JOBS_RUN_INLINE or time.monotonic() - self._saved_at >= PROGRESS_GAP_S:
            self._save_progress()
        if self._stopped:
            raise JobStopped

    def _row(self) -> QuerySet[Job]:
        """The job's row while it belongs to this run, which its starting time identifies."""
        return Job.objects.filter(pk=self.job.pk, state=Job.State.RUNNING, started_at=self.job.started_at)

    def _save_progress(self) -> None:
        try:
            wanted = self._row().filter(cancel_requested=False)
            if not wanted.update(lease_until=timezone.now() + LEASE, **self._latest):
                self._stopped = True
        except DATABASE_AWAY as error:
            if connection.in_atomic_block:
                raise
            logger.warning("The progress of job %s was not saved: %s", self.job.pk, error)
            connection.close()
        self._saved_at = time.monotonic()

    @contextlib.contextmanager
    def _renewing_lease(self) -> Iterator[None]:
        ended = threading.Event()

        def renew() -> None:
            while not ended.wait(RENEW_S):
                self._save_progress()
            connections.close_all()

        thread = threading.Thread(target=renew, daemon=True, name="job-lease")
        if not connection.in_atomic_block:  # Another thread could not see a row that is not committed.
            thread.start()
        try:
            yield
        finally:
            ended.set()
            if thread.is_alive():
                thread.join()

    def _end(self, **outcome: Any) -> None:
        row = self._row()
        if outcome["state"] == Job.State.CANCELLED:
            row = row.filter(cancel_requested=True)
        row.update(**self._latest | outcome, finished_at=timezone.now(), lease_until=None)


def execute(job_id: UUID | str) -> None:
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
        with running._renewing_lease():
            result = _as_json(kind.run(running) or {})
    except JobStopped:
        running._end(state=Job.State.CANCELLED)
    except JobError as error:
        running._end(state=Job.State.FAILED, error=str(error))
    except DATABASE_AWAY:
        logger.exception("Job %s lost the database. It is sent again when its lease ends.", job_id)
    except Exception as error:
        logger.exception("Job %s (%s) failed.", job_id, running.job.kind)
        running._end(state=Job.State.FAILED, error=NO_SPACE if is_out_of_space(error) else UNEXPECTED)
    else:
        running._end(state=Job.State.DONE, progress=1, result=result)
