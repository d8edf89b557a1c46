"""The API as a browser or another system uses it."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import urllib3

from benchmarks.checks import expect, wait_for

NO_REPLY = 0
CSRF = "d" * 32


@dataclass(frozen=True)
class Reply:
    status: int
    data: Any
    headers: Mapping[str, str]


class Client:
    def __init__(self, url: str, *, token: str = "", session: str = "") -> None:
        self.url = url
        self.headers = {"Authorization": f"Bearer {token}"} if token else {}
        if session:
            self.headers |= {"Cookie": f"sessionid={session}; csrftoken={CSRF}", "X-CSRFToken": CSRF}
        self._pool = urllib3.PoolManager(retries=False, timeout=180, maxsize=4)

    def send(self, method: str, path: str, headers: Mapping[str, str] | None = None, **body: Any) -> Reply:
        """A path with no leading slash lies in the API. A broken connection gives the status NO_REPLY."""
        address = self.url + (path if path.startswith("/") else f"/api/v1/{path}")
        try:
            reply = self._pool.request(method, address, headers={**self.headers, **(headers or {})}, **body)
        except urllib3.exceptions.HTTPError as error:
            return Reply(NO_REPLY, str(error), {})
        is_json = reply.headers.get("Content-Type") == "application/json"
        return Reply(reply.status, json.loads(reply.data) if is_json else reply.data, reply.headers)

    def get(self, path: str) -> Any:
        return self._succeed("GET", path)

    def post(self, path: str, **body: Any) -> Any:
        return self._succeed("POST", path, **body)

    def _succeed(self, method: str, path: str, **body: Any) -> Any:
        reply = self.send(method, path, **body)
        expect(200 <= reply.status < 300, f"{method} {path} gave {reply.status}: {str(reply.data)[:500]}")
        return reply.data

    def listed(self, path: str) -> Iterator[Any]:
        following = f"{path}{'&' if '?' in path else '?'}limit=1000"
        while following:
            page = self.get(following)
            yield from page["results"]
            following = (page["next"] or "").removeprefix(self.url)

    def job_in(self, job: Mapping[str, Any], *states: str) -> dict[str, Any]:
        def arrived() -> Any:
            reply = self.send("GET", job["url"])
            return reply.data if reply.status == 200 and reply.data["state"] in states else None

        return wait_for(f"“{job['title']}” to be {' or '.join(states)}", arrived, seconds=600)

    def ended(self, job: Mapping[str, Any]) -> dict[str, Any]:
        return self.job_in(job, "done", "failed", "cancelled")

    def expect_pdf(self, job: Mapping[str, Any]) -> None:
        job = self.ended(job)
        expect(job["state"] == "done", f"The report is {job['state']}: {job['error']}")
        pdf = self.get(job["file_url"])
        expect(pdf.startswith(b"%PDF") and pdf.rstrip().endswith(b"%%EOF"), "The report is not a whole PDF.")
