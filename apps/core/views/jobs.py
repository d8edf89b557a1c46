from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect, render

from apps.core.downloads import file_response
from apps.core.job_access import cancel_job
from apps.core.models import Job, Plant, StoredFile
from apps.core.pages import PageRequest, next_url, plant_page
from apps.core.roles import Need


@plant_page(post=Need.READ, job=Job)
def job(request: PageRequest, plant: Plant, job: Job) -> HttpResponse:
    """A job's progress. Posting cancels it."""
    if request.method == "POST":
        cancel_job(request.actor, job)
        return redirect(next_url(request, job.get_absolute_url()))
    return render(request, "core/job.html", {"job": job, "back": next_url(request, "")})


@plant_page(file=StoredFile)
def download(request: PageRequest, plant: Plant, file: StoredFile) -> FileResponse:
    return file_response(file)
