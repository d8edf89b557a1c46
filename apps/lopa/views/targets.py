from dataclasses import replace

from django.http import HttpResponse
from django.shortcuts import render

from apps.core.models import Plant
from apps.core.pages import PageRequest, page_of, plant_page
from apps.lopa import selectors
from apps.lopa.pictures.demand import demand_plot
from apps.plants.models import SafetyFunction
from safetycalc.demand import tolerable_failure_rate
from safetycalc.lopa.functions import demand_case, explain_target, targets


@plant_page()
def target_list(request: PageRequest, plant: Plant) -> HttpResponse:
    page = page_of(
        request, SafetyFunction.objects.filter(plant=plant, pk__in=selectors.in_force(plant).values("function"))
    )
    data = selectors.load(plant, selectors.in_force(plant).filter(function__in=list(page)))
    found = targets(data)
    lines = [(target, explain_target(data, target)) for function in page if (target := found.get(str(function.pk)))]
    return render(request, "lopa/targets.html", {"page": page, "lines": lines})


@plant_page(function=SafetyFunction)
def target_page(request: PageRequest, plant: Plant, function: SafetyFunction) -> HttpResponse:
    data = selectors.load(plant, selectors.in_force(plant).filter(function=function))
    target = targets(data).get(str(function.pk))
    context: dict[str, object] = {
        "function": function,
        "target": target,
        "target_steps": target and explain_target(data, target),
    }
    # The page says so when a yearly test is only an illustration.
    if target and (case := demand_case(replace(target, test_interval_years=target.test_interval_years or 1.0))):
        context |= {"rates": tolerable_failure_rate(case), "plot": demand_plot(case)}
    return render(request, "lopa/target.html", context)
