"""`manage calc` and `POST calc/KIND/` give the same answers, from here."""

from typing import Any

from pydantic import ValidationError

from apps.core import jobs
from safetycalc.catalogue import calculation

_MOST_PROBLEMS_AT_ONCE = 20


def answer(kind: str, data: object) -> tuple[Any, bool]:
    """The answer to one input or to a list, and whether every input was valid."""
    answers = [calculation(kind).answer(item) for item in (data if isinstance(data, list) else [data])]
    return answers if isinstance(data, list) else answers[0], not any("errors" in each for each in answers)


def is_long(kind: str, data: object) -> bool:
    """Whether the work is too much for one request. Invalid input never is: it is refused at once."""
    if kind != "optimise":
        return False
    from safetycalc.optimise import problem

    try:
        problems = [problem.Problem.model_validate(item) for item in (data if isinstance(data, list) else [data])]
    except ValidationError:
        return False
    return len(problems) > _MOST_PROBLEMS_AT_ONCE or any(map(problem.is_long, problems))


def _calculate(running: jobs.RunningJob) -> dict[str, Any]:
    kind, data = running.arguments["kind"], running.arguments["input"]
    items = data if isinstance(data, list) else [data]
    answers: list[Any] = []

    def watch(part: Any) -> None:
        running.progress((len(answers) + part.fraction) / len(items), part.stage)

    for item in items:
        running.progress(len(answers) / len(items), "Calculating")
        answers.append(calculation(kind).answer(item, **({"watch": watch} if kind == "optimise" else {})))
    return {"answer": answers if isinstance(data, list) else answers[0]}


LONG_CALCULATION = jobs.register(jobs.JobKind("calculation", jobs.OPTIMISATIONS, _calculate))
