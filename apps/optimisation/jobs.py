import time
from typing import Any

from apps.core import jobs
from apps.optimisation.models import Run

_PLOT_GAP_S = 0.3


def solve(running: jobs.RunningJob) -> dict[str, Any]:
    """Inputs and seed are fixed, so a second attempt stores the same result."""
    from apps.optimisation.outcome import store_result
    from safetycalc.base import FieldError, to_json
    from safetycalc.optimise import Problem, optimise
    from safetycalc.optimise.results import Progress

    run = Run.objects.select_related("plant").filter(pk=running.arguments["run"]).first()
    if run is None:
        raise jobs.JobError("The run has been deleted.")
    plotted_at = float("-inf")

    def watch(progress: Progress) -> None:
        nonlocal plotted_at
        detail = None
        if progress.history and time.monotonic() - plotted_at > _PLOT_GAP_S:
            plotted_at, detail = time.monotonic(), {"history": to_json(progress.history), "bound": progress.bound}
        running.progress(progress.fraction, progress.stage, detail)

    assert run.inputs
    try:
        result = optimise(Problem.model_validate(run.inputs["problem"]), watch)
    except FieldError as error:
        raise jobs.JobError(str(error)) from None
    except ArithmeticError:
        raise jobs.JobError("A cost or a rate is too large to calculate with. Check its unit.") from None
    store_result(run, result)
    return {"run": str(run.pk), "url": run.get_absolute_url()}


OPTIMISATION = jobs.register(jobs.JobKind("optimisation", jobs.OPTIMISATIONS, solve))
