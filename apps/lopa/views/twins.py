from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from apps.core.errors import Invalid
from apps.core.models import Plant
from apps.core.pages import PageRequest, next_url, page_of, plant_page
from apps.core.roles import Need
from apps.core.wording import counted
from apps.lopa import twins


@plant_page(Need.READ, post=Need.EDIT)
def twins_page(request: PageRequest, plant: Plant) -> HttpResponse:
    if request.method != "POST":
        page = page_of(request, twins.all_groups(plant), 50)
        agreeing = [group for group in page if not group.differences]
        return render(request, "lopa/twins.html", {"page": page, "agreeing": agreeing})
    try:
        chosen = [[str(UUID(key)) for key in ids.split(",")] for ids in request.POST.getlist("layers")]
        if chosen:
            twins.join(request.actor, plant, chosen)
            messages.success(request, f"Joined the twins of {counted(len(chosen), 'IPL')}.")
    except Invalid as error:
        messages.error(request, f"Nothing was joined. {error.messages[0]}")
    except ValueError:
        messages.error(request, "Nothing was joined, as the form was damaged. Try again.")
    return redirect(next_url(request, request.path))
