"""What each of the launcher's processes does: `python -m safetyweb.roles ROLE [ADDRESS]`."""

import contextlib
import gc
import io
import logging
import os
import signal
import socket
import sys
import threading
import time
import warnings
from typing import Any

import django
from django.conf import settings

from safetyweb import presence

logger = logging.getLogger("safetyweb")

BACKGROUND = ("reports", "optimisations", "beat")
THREADS = 8
PDF_REMEDIES = {
    "darwin": "brew install pango",
    "win32": "install MSYS2, run `pacman -S mingw-w64-x86_64-pango`, and set WEASYPRINT_DLL_DIRECTORIES to its bin",
    "linux": "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core "
    "fonts-liberation fonts-noto-core fonts-noto-cjk (on Fedora: sudo dnf install pango dejavu-sans-fonts "
    "liberation-sans-fonts)",
}


def serve(address: str) -> None:
    from django.urls import get_resolver

    from safetyweb.wsgi import application

    _ = get_resolver().reverse_dict  # Imports every view once, before the workers fork.
    gc.collect()
    gc.freeze()  # Later collections skip all that start-up made.
    # A save holds its plant's lock through ten queries, and after each it waits this long for its turn to run.
    sys.setswitchinterval(0.001)
    if sys.platform == "win32":
        import waitress

        waitress.serve(application, listen=address, threads=2 * THREADS, clear_untrusted_proxy_headers=False)
    else:
        _serve_with_gunicorn(application, address)


def _serve_with_gunicorn(application: Any, address: str) -> None:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": address,
        "workers": settings.WEB_PROCESSES,
        "worker_class": "gthread",
        "threads": THREADS,
        "timeout": 120,
        "graceful_timeout": 4,
        # Longer than a person's pause or a proxy's idle time, so that no request meets a connection as it closes.
        "keepalive": 75,
        "limit_request_line": 8190,
        "loglevel": "warning",
        "control_socket_disable": True,
    }

    class Server(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            return application

    Server().run()


def pdf_problem() -> str:
    """What to install before PDFs can be drawn, or "". It also spares the first report the import."""
    try:
        # WeasyPrint prints its own, less exact, advice.
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            import weasyprint  # noqa: F401
    except OSError:
        remedy = PDF_REMEDIES.get(sys.platform, "install Pango")
        return f"PDFs cannot be drawn, because Pango is missing. All else works. Do this, then restart: {remedy}"
    return ""


def run_background(role: str) -> None:
    from safetyweb.celery import app

    problem = pdf_problem() if role == "reports" else ""
    if problem:
        logger.warning(problem)
    with presence.announcing(role, problem):
        if role == "beat":
            app.Beat(quiet=True, loglevel=logging.getLogger().level).run()
            return
        if sys.platform != "win32":
            os.nice(15)  # On a small machine, people's saves come before a PDF or an optimisation.
        # Whether to run as root is a choice for the whole of SafetyWeb, and messages are JSON, never pickles.
        warnings.filterwarnings("ignore", message="You're running the worker with superuser")
        # One job at a time, in this process: the same on every system, and a job may start processes of its own.
        worker = app.Worker(
            hostname=f"{role}@{socket.gethostname()}",
            queues=[role],
            pool_cls="solo",
            concurrency=1,
            quiet=True,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        )
        worker.start()


def _end_with_launcher() -> None:
    """Stdin closes when the launcher ends, even by SIGKILL, so no process is left holding the port."""
    while os.read(0, 1):
        pass
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(10)
    os._exit(1)


def main(role: str, address: str = "") -> None:
    if sys.platform != "win32":  # There, a blocked read of stdin can stall the loading of libraries.
        threading.Thread(target=_end_with_launcher, daemon=True).start()
    if role == "web":
        serve(address)
    else:
        django.setup()
        run_background(role)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        main(*sys.argv[1:])
