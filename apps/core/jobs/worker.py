"""Frees a worker from a job that hangs. Python cannot stop a thread, so the process begins again."""

import contextlib
import faulthandler
import os
import signal
import sys
from collections.abc import Iterator
from pathlib import Path

from django.conf import settings

from apps.core.jobs.progress import LEASE
from apps.core.jobs.running import Worker


class WorkerProcess(Worker):
    def still_alive(self) -> None:
        # Compiled code that hangs can keep every Python thread from running. This timer needs none.
        faulthandler.dump_traceback_later(settings.JOB_SILENCE_S + LEASE.total_seconds(), exit=True)

    def job_ended(self) -> None:
        faulthandler.cancel_dump_traceback_later()

    def abandon_job(self) -> None:
        faulthandler.dump_traceback()  # The log then shows where the job hung.
        if sys.platform == "win32":
            os._exit(1)  # There, exec makes a new process, which the launcher would not know.
        for pid in list(_descendants(os.getpid())):
            with contextlib.suppress(OSError):
                os.kill(pid, signal.SIGKILL)
                os.waitpid(pid, 0)
        # In place, so that it works for a worker that nothing supervises.
        os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:]])


def _descendants(parent: int) -> Iterator[int]:
    """Found on Linux only. Elsewhere a job's subprocess has to notice by itself that it is no longer wanted."""
    for status in Path("/proc").glob("[0-9]*/status"):
        with contextlib.suppress(OSError):
            if f"\nPPid:\t{parent}\n".encode() in status.read_bytes():
                yield (pid := int(status.parent.name))
                yield from _descendants(pid)
