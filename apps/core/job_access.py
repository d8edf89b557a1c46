from apps.core import jobs
from apps.core.access import Actor
from apps.core.models import Job
from apps.core.roles import Need


def cancel_job(actor: Actor, job: Job) -> None:
    """Whoever asked for a job may cancel it, and so may anyone who edits its plant."""
    if job.plant and not (actor.user and job.created_by_id == actor.user.pk):
        actor.require(Need.EDIT, job.plant)
    jobs.cancel(job)
