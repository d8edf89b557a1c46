"""Schemathesis on every operation of the API's schema.

Made-up ids would stop nearly every request at a 404, so most requests are moved onto rows that exist.
"""

import random
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import hypothesis
import requests
import schemathesis
from schemathesis import checks
from schemathesis.core.control import SkipTest
from schemathesis.core.failures import FailureGroup

from benchmarks.client import Client

UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
CHECKS = ["not_a_server_error", "status_code_conformance", "content_type_conformance", "response_schema_conformance"]
# Within the schema's types, but seldom generated.
EXTREMES = {
    "number": [0, -1, 1e-320, 1e-30, 1e30, 1.7e308, 2**31, 2**63],
    "date": ["0001-01-01", "1900-01-01", "9999-12-31"],
}


class Fuzzer:
    def __init__(self, client: Client, seed: int) -> None:
        self.client, self.seed, self.chance = client, seed, random.Random(seed)
        self.schema = schemathesis.openapi.from_dict(client.send("GET", "schema/", {"Accept": "application/json"}).data)
        self.schema.config.generation.update(with_security_parameters=False)  # Made-up tokens get only 401.
        self.statuses: Counter[int] = Counter()
        self.faults: dict[str, str] = {}
        self._rows: dict[str, list[Any]] = {}
        self._session = requests.Session()
        self._session.trust_env = False
        checks.load_all_checks()

    def operations(self, wanted: Callable[[str], bool] = lambda method: True) -> Iterator[Any]:
        found = [result.ok() for result in self.schema.get_all_operations()]
        return (operation for operation in found if wanted(operation.method.upper()))

    def try_out(self, operation: Any, examples: int, valid_only: bool = False) -> None:
        modes = [schemathesis.GenerationMode.POSITIVE] if valid_only else list(schemathesis.GenerationMode)
        for mode in modes:

            @hypothesis.seed(self.seed)
            @hypothesis.settings(
                max_examples=examples,
                database=None,
                deadline=None,
                phases=[hypothesis.Phase.generate],
                suppress_health_check=list(hypothesis.HealthCheck),
            )
            @hypothesis.given(operation.as_strategy(generation_mode=mode))
            def send(case: Any) -> None:
                self._send(case)

            try:
                send()
            except (hypothesis.errors.Unsatisfiable, SkipTest):
                if mode is schemathesis.GenerationMode.POSITIVE:
                    raise

    def _send(self, case: Any) -> None:
        if self.chance.random() < 0.9:
            self._move_onto_a_row(case)
        reply = case.call(self.client.url, self._session, self.client.headers, timeout=120, allow_redirects=False)
        self.statuses[reply.status_code] += 1
        try:
            case.validate_response(reply, checks=checks.CHECKS.get_by_names(CHECKS))
        except FailureGroup as group:
            first = group.exceptions[0]
            self.faults.setdefault(
                f"{case.operation.label}: {first.title}",
                f"{reply.status_code} {first.message[:400]} {reply.request.url[:300]} {reply.request.body!r:.600}",
            )

    def rows_of(self, route: str) -> list[Any]:
        if route not in self._rows:
            reply = self.client.send("GET", f"{route}/?limit=1000")
            listed = reply.data.get("results", []) if isinstance(reply.data, dict) else []
            self._rows[route] = [row for row in listed if "id" in row or "code" in row]
        return self._rows[route]

    def _move_onto_a_row(self, case: Any) -> None:
        rows = self.rows_of(case.operation.path.split("/")[3])
        row = self.chance.choice(rows) if rows else {}
        plant = row.get("plant") or self.chance.choice(self.rows_of("plants"))["code"]
        known = {"plant": plant} | {name: row[name] for name in ("id", "code") if name in row}
        case.path_parameters.update({name: known[name] for name in case.path_parameters.keys() & known.keys()})
        sent = [part for part in (case.query, case.body) if isinstance(part, dict)]
        for part in sent:
            for name, value in part.items():
                if name == "plant":
                    part[name] = plant
                elif name == "archived":
                    part[name] = False  # Otherwise all that follows would be refused for that alone.
                elif isinstance(value, str) and UUID.fullmatch(value):
                    part[name] = row.get(name) or self._any_id(name, plant) or value
        if row and isinstance(case.body, dict) and "id" in row and case.media_type == "application/json":
            self._keep_most_of(row, case)

    def _any_id(self, name: str, plant: str) -> str | None:
        route = {"study": "studies", "subject": "studies"}.get(name, f"{name.replace('_', '-')}s")
        return next((row["id"] for row in self.rows_of(route) if row.get("plant") == plant), None)

    def _keep_most_of(self, row: dict[str, Any], case: Any) -> None:
        """One bad field hides what the others would do, so a write is mostly an existing row with one change."""
        creates = case.method.upper() == "POST" and case.operation.path.count("/") == 4
        if not (creates or case.method.upper() == "PATCH") or self.chance.random() < 0.25:
            return
        changes = [*case.body.items()]
        for name, value in row.items():
            is_date = isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value)
            if is_date or type(value) in (int, float):
                changes += [(name, extreme) for extreme in EXTREMES["date" if is_date else "number"]]
        kept = {name: value for name, value in row.items() if name != "id"} if creates else {}
        case.body = kept | dict([self.chance.choice(changes)] if changes else [])
