"""Keeps child processes running, and stops them together."""

import contextlib
import logging
import signal
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass

logger = logging.getLogger(__name__)

STOP_WAIT_S = 6
LONGEST_PAUSE_S = 30


@dataclass
class Child:
    name: str
    command: Sequence[str]
    descriptors: Sequence[int] = ()
    process: subprocess.Popen[bytes] | None = None
    started: float = 0
    pause_s: float = 0
    due: float = 0

    def tend(self) -> None:
        """Starts the process if it is not running. One that keeps dying waits longer each time."""
        now = time.monotonic()
        if self.process and self.process.poll() is not None:
            died_young = now - self.started < LONGEST_PAUSE_S
            self.pause_s = min(max(2 * self.pause_s, 0.5), LONGEST_PAUSE_S) if died_young else 0
            logger.warning("The %s process ended with code %s. Restarting it.", self.name, self.process.returncode)
            self.process.communicate()
            self.process, self.due = None, now + self.pause_s
        if self.process is None and now >= self.due:
            # Nothing is sent down the pipe: its closing tells the child that this process has gone.
            # Logs go to stderr, and stdout has only Celery's advice on pressing Ctrl-C, which does not apply here.
            self.process = subprocess.Popen(
                self.command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, pass_fds=self.descriptors
            )
            self.started = now


class Supervisor(contextlib.AbstractContextManager["Supervisor"]):
    def __init__(self) -> None:
        self.children: list[Child] = []
        self.stopping = False
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._ask_to_stop)

    def _ask_to_stop(self, *_: object) -> None:
        self.stopping = True

    def add(self, child: Child) -> None:
        self.children.append(child)
        child.tend()

    def run(self) -> None:
        """Returns after Ctrl-C or SIGTERM."""
        while not self.stopping:
            for child in self.children:
                child.tend()
            time.sleep(0.2)

    def __exit__(self, *_: object) -> None:
        processes = [child.process for child in self.children if child.process]
        for process in processes:
            process.terminate()
        deadline = time.monotonic() + STOP_WAIT_S
        for process in processes:
            try:
                process.wait(max(deadline - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                process.kill()  # A job that it was running is sent again once its lease ends.
                process.wait()
