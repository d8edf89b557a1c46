"""A request beyond a limit of size, nesting or rate is refused quickly, with the reason."""

import contextlib
import http.client
import time
from collections.abc import Callable
from functools import partial

from benchmarks.checks import expect, say, wait_for
from benchmarks.client import CSRF, Client, Reply
from drills.site import Site

QUICK_S = 2
REQUESTS_PER_MINUTE = 100
JSON = {"Content-Type": "application/json"}


def _too_large(site: Site, client: Client, path: str, streamed: bool) -> Reply:
    """Either announces a gigabyte and sends none of it, or sends chunks until the server has had enough."""
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", site.port, timeout=30)) as connection:
        size = {} if streamed else {"Content-Length": str(2**30)}
        with contextlib.suppress(ConnectionError):
            connection.request("POST", path, iter([b" " * 2**20] * 65) if streamed else None, client.headers | size)
        reply = connection.getresponse()
        return Reply(reply.status, reply.read(), {})


def _refused(slow: list[str], what: str, status: int, word: str, send: Callable[[], Reply]) -> None:
    started = time.perf_counter()
    reply = send()
    seconds = time.perf_counter() - started
    expect(reply.status == status and word in str(reply.data), f"{what} gave {reply.status}: {str(reply.data)[:300]}")
    say(f"{what}: {status} in {1000 * seconds:.0f} ms.")
    if seconds > QUICK_S:
        slow.append(what)


def run(database: str) -> None:
    with Site(database) as site:
        seeded = site.seed("workshop", 1, 100, module="benchmarks.workshop")
        site.environment["SAFETYWEB_REQUESTS_PER_MINUTE"] = str(REQUESTS_PER_MINUTE)
        site.start("web")
        client = Client(site.url, token=seeded["admin_token"])
        post = partial(client.send, "POST")
        slow: list[str] = []
        refused = partial(_refused, slow)

        for path in ("/api/v1/operations/", "/api/v1/imports/", "/sign-in/"):
            refused(f"A gigabyte for {path}", 413, "64 MB", partial(_too_large, site, client, path, False))
        refused("65 MB in chunks", 413, "64 MB", partial(_too_large, site, client, "/api/v1/operations/", True))
        for path in ("operations/", "maintenance-records/", "calc/lopa/", "nodes/"):
            for depth in (40, 1_000_000):
                nested = partial(post, path, JSON, body="[" * depth + "]" * depth)
                refused(f"JSON {depth:,} deep for {path}", 400, "nested", nested)
        wide = partial(post, "operations/", JSON, body="[" + "[]," * 20_000_000 + "[]]")
        refused("JSON of 20 million lists", 400, "values", wide)
        operations = {"plant": "drill", "operations": [{}] * 20_001}
        refused("20,001 operations", 400, "20,000", partial(post, "operations/", json=operations))
        refused("10,001 records", 400, "10,000", partial(post, "maintenance-records/", json=[{}] * 10_001))
        node = {"plant": "drill", "name": "Drum", "intent": "x" * 10_000_000}
        refused("A text of 10 million characters", 400, "32,767", partial(post, "nodes/", json=node))

        visitor = Client(site.url, session="none")
        wrong = {"username": "engineer-0", "password": "not the password", "csrfmiddlewaretoken": CSRF}
        sign_in = partial(visitor.send, "POST", "/sign-in/", fields=wrong)
        for _ in range(5):
            sign_in()
        refused("A sixth wrong password", 429, "Too many", sign_in)

        def flood() -> Reply | None:
            replies = (client.send("GET", "nodes/") for _ in range(REQUESTS_PER_MINUTE))
            return next((reply for reply in replies if reply.status != 200), None)

        reply = wait_for("the limit on requests", flood)
        expect(reply.status == 429 and "Retry-After" in reply.headers, f"Too many requests gave {reply.status}.")
        Client(site.url, session=seeded["sessions"][0]).get("nodes/")
        say(f"More than {REQUESTS_PER_MINUTE} requests in a minute: 429, while a colleague is still served.")
        expect(not slow, f"More than {QUICK_S} s: {'; '.join(slow)}.")
