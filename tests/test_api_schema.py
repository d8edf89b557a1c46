"""A short, seeded Schemathesis run on every operation. `./run drill api` is the long one."""

import pytest

from apps.core.jobs import queueing
from benchmarks.client import Client
from drills import seed
from drills.fuzzing import Fuzzer


@pytest.mark.long
def test_no_reply_is_a_server_error_or_differs_from_the_schema(live_server, transactional_db, settings, monkeypatch):
    settings.JOBS_RUN_INLINE = False
    monkeypatch.setattr(queueing, "send", lambda *_: None)
    fuzzer = Fuzzer(Client(live_server.url, session=seed.examples()["administrator"]), seed=1)
    operations = sorted(fuzzer.operations(), key=lambda operation: operation.method.upper() == "DELETE")
    for operation in operations:
        fuzzer.try_out(operation, examples=1, valid_only=True)
    assert fuzzer.faults == {}
    succeeded = sum(count for status, count in fuzzer.statuses.items() if status < 300)
    assert succeeded > len(operations) / 3 > 50, fuzzer.statuses
