"""People who edit one study and a feed that posts, each keeping its own account of what was acknowledged."""

import contextlib
import random
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from benchmarks.checks import expect, wait_for
from benchmarks.client import NO_REPLY, Client, Reply

POLL_S = 1.0  # As the worksheet does.
PAUSE_S = (1.0, 5.0)  # Between one person's saves.
RECORDS_A_SECOND = 10


@dataclass(frozen=True)
class Workshop:
    plant: str
    study: str
    rows: list[str]
    tags: list[str]
    sessions: list[str]
    admin_token: str
    feed_token: str


class Crowd:
    """Every save leaves a mark that no other leaves, so the study shows one that is lost or made twice.

    Most saves add to the person's own row. Some add a safeguard, whose id the server chooses. Some add to a row that
    everyone edits, and are sent again on top of a colleague's text after a conflict.
    """

    def __init__(self, url: str, workshop: Workshop) -> None:
        self.url, self.workshop = url, workshop
        self.admin = Client(url, token=workshop.admin_token)
        self.marks: list[str] = []
        self.records: list[str] = []
        self.save_seconds: list[float] = []
        self.statuses: list[int] = []
        self._stopping = threading.Event()

    def person(self, number: int) -> Client:
        return Client(self.url, session=self.workshop.sessions[number])

    @contextlib.contextmanager
    def working(self) -> Iterator[None]:
        sequence = self.admin.get(f"changes/?plant={self.workshop.plant}&since=0&types=study")["sequence"]
        people = range(len(self.workshop.sessions))
        with ThreadPoolExecutor(2 * len(people) + 1) as pool:
            tasks = [pool.submit(self._feed), *(pool.submit(self._edit, person) for person in people)]
            tasks += [pool.submit(self._watch, person, sequence) for person in people]
            try:
                yield
            finally:
                self._stopping.set()
            for task in tasks:
                task.result()

    def expect_saves(self, count: int = 5) -> None:
        goal = len(self.marks) + count
        wait_for("people's edits to be saved", lambda: len(self.marks) >= goal)

    def _until_answered(self, client: Client, path: str, body: Any) -> Reply:
        """Sends the very same request again while it is not known to have been saved or refused."""
        deadline = time.monotonic() + 300
        while True:
            reply = client.send("POST", path, json=body)
            self.statuses.append(reply.status)
            if NO_REPLY < reply.status < 500:
                return reply
            if self._stopping.is_set():
                deadline = min(deadline, time.monotonic() + 15)
            expect(time.monotonic() < deadline, f"{path} still gives {reply.status}: {reply.data}")
            time.sleep(0.5)

    def _save(self, client: Client, mark: str, operation: dict[str, Any]) -> Reply:
        body = {"plant": self.workshop.plant, "operation_id": mark, "operations": [operation]}
        started = time.perf_counter()
        reply = self._until_answered(client, "operations/", body)
        self.save_seconds.append(time.perf_counter() - started)
        expect(reply.status in (200, 409), f"A save gave {reply.status}: {reply.data}")
        return reply

    def _edit(self, person: int) -> None:
        client, chance = self.person(person), random.Random(person)
        own, shared = self.workshop.rows[person + 1], self.workshop.rows[0]
        seen = {own: "", shared: ""}
        turn, pause = 0, chance.uniform(0, PAUSE_S[1])
        while not self._stopping.wait(pause):
            turn, pause = turn + 1, chance.uniform(*PAUSE_S)
            mark, row = f"mark-{person}-{turn}", chance.choices([own, shared, None], [7, 1, 2])[0]
            if row is None:
                values = {"study": self.workshop.study, "text": mark}
                self._save(client, mark, {"action": "create", "type": "safeguard", "values": values})
            while row is not None:
                texts = {"values": {"notes": f"{seen[row]} {mark}".strip()}, "old": {"notes": seen[row]}}
                reply = self._save(client, mark, {"action": "update", "type": "consequence", "id": row, **texts})
                if reply.status == 200:
                    seen[row] = reply.data["rows"][0]["notes"]
                    break
                expect(row == shared, f"A row that only one person edits had a conflict: {reply.data}")
                seen[row] = reply.data["current"]["notes"]
            self.marks.append(mark)

    def _watch(self, person: int, sequence: int) -> None:
        client = self.person(person)
        pause = random.Random(person).uniform(0, POLL_S)
        while not self._stopping.wait(pause):
            reply, pause = client.send("GET", f"changes/?plant={self.workshop.plant}&since={sequence}"), POLL_S
            self.statuses.append(reply.status)
            if reply.status == 200:
                expect(reply.data["sequence"] >= sequence, "A change that a colleague had been shown is gone.")
                sequence = reply.data["sequence"]

    def _feed(self) -> None:
        client, chance = Client(self.url, token=self.workshop.feed_token), random.Random(0)
        common = {"plant": self.workshop.plant, "started": "2024-03-01", "finished": "2024-03-02", "kind": "preventive"}
        while not self._stopping.wait(1):
            orders = [f"WO-{len(self.records) + number}" for number in range(RECORDS_A_SECOND)]
            body = [common | {"external_id": order, "tag": chance.choice(self.workshop.tags)} for order in orders]
            reply = self._until_answered(client, "maintenance-records/", body)
            expect(reply.status == 200, f"The feed got {reply.status}: {reply.data}")
            self.records += orders

    def lost_and_doubled(self) -> tuple[list[str], list[str]]:
        """Acknowledged writes that are not stored, and stored ones beyond those acknowledged."""
        texts = [self.admin.get(f"consequences/{row}/")["notes"] for row in self.workshop.rows]
        texts += [row["text"] for row in self.admin.listed(f"safeguards/?study={self.workshop.study}&search=mark-")]
        stored = Counter(word for text in texts for word in text.split() if word.startswith("mark-"))
        stored.update(record["external_id"] for record in self.admin.listed("maintenance-records/"))
        acknowledged = Counter([*self.marks, *self.records])
        return sorted(acknowledged - stored), sorted(stored - acknowledged)

    def expect_all_kept(self) -> None:
        lost, doubled = self.lost_and_doubled()
        expect(self.marks and self.records, "Nothing was saved.")
        expect(not lost, f"{len(lost)} acknowledged writes are lost, such as {lost[:5]}.")
        expect(not doubled, f"{len(doubled)} writes were made twice, such as {doubled[:5]}.")
