"""`manage calc` and `POST calc/KIND/` give the same answers, from here."""

import json
from typing import Any

from apps.core import jobs
from safetycalc.catalogue import calculation


def answer(kind: str, data: object) -> tuple[Any, bool]:
    """The answer to one input or to a list, and whether every input was valid."""
    answers = [calculation(kind).answer(item) for item in (data if isinstance(data, list) else [data])]
    return answers if isinstance(data, list) else answers[0], not any("errors" in each for each in answers)


def answer_unless_long(kind: str, data: object) -> tuple[Any, bool] | None:
    items = list(data) if isinstance(data, list) else [data]
    return None if calculation(kind).is_long(items) else answer(kind, items if isinstance(data, list) else items[0])


def _calculate(running: jobs.RunningJob) -> dict[str, Any]:
    # As text, since a database refuses a NaN or a NUL in JSON. The first release queued the values themselves.
    kind, given = running.arguments["kind"], running.arguments
    data = json.loads(given["input_json"]) if "input_json" in given else given["input"]
    items = data if isinstance(data, list) else [data]
    answers: list[Any] = []

    def watch(part: Any) -> None:
        running.progress((len(answers) + part.fraction) / len(items), part.stage)

    for item in items:
        running.progress(len(answers) / len(items), "Calculating")
        answers.append(
            calculation(kind).answer(item, **({"watch": watch} if calculation(kind).reports_progress else {}))
        )
    return {"answer": answers if isinstance(data, list) else answers[0]}


LONG_CALCULATION = jobs.register(jobs.JobKind("calculation", jobs.OPTIMISATIONS, _calculate))
