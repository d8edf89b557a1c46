"""Starting, cancelling and applying runs."""

from collections.abc import Collection
from dataclasses import replace

from apps.core import jobs
from apps.core.access import Actor
from apps.core.errors import WHOLE_ROW, Invalid
from apps.core.models import Job
from apps.core.roles import Need
from apps.core.writing import Batch, Edit, writing
from apps.optimisation.inputs import Inputs, gather
from apps.optimisation.jobs import OPTIMISATION
from apps.optimisation.models import Run
from apps.optimisation.outcome import plans_of, read_result
from apps.optimisation.proposal import Line, Version, proposed_groups
from apps.optimisation.requirements import why_not_designable
from apps.plants.models import DeviceModel, SafetyFunction
from apps.sis import selectors
from apps.sis.data import GroupData
from apps.sis.designs import as_device_data
from apps.sis.services import GroupDesign, apply_designs
from apps.sis.wording import shortfall
from safetycalc.base import to_json

MOST_WAITING = 10


def add_run(batch: Batch, run: Run) -> Run:
    """Save the run with all that it reads from the plant. Nothing solves it yet."""
    run = batch.create(run)
    try:
        run.inputs = to_json(gather(batch.plant, run))
    except ArithmeticError:
        raise Invalid.of(WHOLE_ROW, "A cost or a rate is too large to calculate with. Check its unit.") from None
    run.save(update_fields=["inputs"])
    return run


def start_run(batch: Batch, run: Run) -> Run:
    unfinished = Run.objects.filter(plant=batch.plant, job__state__in=(Job.State.QUEUED, Job.State.RUNNING))
    if unfinished.count() >= MOST_WAITING:
        raise Invalid.of(WHOLE_ROW, f"This plant has {MOST_WAITING} unfinished runs. Wait for one, or cancel it.")
    run = add_run(batch, run)
    title, arguments = f"Optimisation: {run.name}", {"run": str(run.pk)}
    run.job = jobs.enqueue(OPTIMISATION, actor=batch.actor, plant=batch.plant, title=title, arguments=arguments)
    run.save(update_fields=["job"])
    return run


def cancel_run(actor: Actor, run: Run) -> None:
    actor.require(Need.EDIT, run.plant)
    if run.job:
        jobs.cancel(run.job)


def choose_design(actor: Actor, run: Run, design: str) -> Run:
    with writing(actor, run.plant, f"Chose a design of the optimisation run {run.name}") as batch:
        return batch.update(run, {"chosen": design})


def preview(run: Run, design: str) -> list[Line]:
    """What applying a design would do, with the functions, targets and device rates of now.

    Functions that have been deleted since are left out.
    """
    plan = plans_of(read_result(run.result)).get(design) if run.result else None
    if plan is None:
        raise Invalid.of("design", "This run has no such design." if run.result else "This run has no result.")
    inputs = Inputs.read(run.inputs)
    catalogue = {str(device.pk): device for device in DeviceModel.objects.filter(plant=run.plant)}
    used = {name for own in plan.functions for part in own.subsystems for name in part.devices}
    devices = {}
    for name in (*sorted(used), inputs.problem.logic_solver.name):
        if inputs.devices[name].id not in catalogue:
            raise Invalid.of("design", f"{name} has been deleted from the catalogue. Restore it, or run again.")
        devices[name] = as_device_data(catalogue[inputs.devices[name].id])
    present = {function.id: function for function in selectors.load(run.plant, run.functions)}
    return [
        Line(
            given, Version(now, None), Version(replace(now, groups=proposed_groups(inputs.problem, own, devices)), own)
        )
        for then, given, own in zip(inputs.functions, inputs.problem.functions, plan.functions, strict=True)
        if (now := present.get(then.id))
    ]


def why_not_applicable(line: Line) -> str:
    """Something may have changed since the run. A design that no longer passes is never written."""
    outcome = line.proposed.outcome
    if why := why_not_designable(line.function):
        return f"{line.function.name} {why}"
    return "" if outcome.status == "passes" else f"{line.function.name} would no longer pass. {shortfall(outcome)}"


def apply_run(actor: Actor, run: Run, design: str, function_ids: Collection[str] | None = None) -> list[Line]:
    """Write a design into its functions, or into some of them, as proposed. Returns the lines of those asked for.

    A function that has this design already is left as it is, so applying twice is harmless.
    """
    with writing(actor, run.plant, f"Applied a design of the optimisation run {run.name}") as batch:
        lines = {line.function.id: line for line in preview(run, design)}
        wanted = list(dict.fromkeys(run.functions if function_ids is None else function_ids))
        if not wanted:
            raise Invalid.of("functions", "Choose at least one function.")
        if not set(wanted) <= set(lines):
            raise Invalid.of("functions", "One of these functions is not in this run, or has been deleted.")
        if refusals := [why for pk in wanted if (why := why_not_applicable(lines[pk]))]:
            raise Invalid({"functions": refusals})
        changing = list(SafetyFunction.objects.filter(pk__in=[pk for pk in wanted if lines[pk].changed]))
        groups = {function.pk: lines[str(function.pk)].proposed.function.groups for function in changing}
        apply_designs(batch, {pk: list(map(_as_design, own)) for pk, own in groups.items()})
        batch.update_many([Edit(function, {"state": SafetyFunction.State.PROPOSED}) for function in changing])
        batch.update(run, {"chosen": design})
    return [lines[pk] for pk in wanted]


def _as_design(group: GroupData) -> GroupDesign:
    assert group.test_interval_h
    devices = [channel.device.id for channel in group.channels if channel.device]
    return GroupDesign(group.role, group.vote, devices, group.test_interval_h, group.model)
