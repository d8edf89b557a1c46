"""Starts SafetyWeb: the web server, a worker for each queue, and the scheduler."""

import errno
import http.client
import ipaddress
import os
import socket
import sys
import threading
import time
import webbrowser

from django.conf import settings
from django.db import connections

from apps.core.addresses import note_served_at
from safetyweb import installation, roles
from safetyweb.supervisor import Child, Supervisor


def listen(host: str, port: int) -> socket.socket:
    """The launcher holds the socket, so requests wait, and are not refused, while the web server restarts."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            sys.exit(f"Port {port} is in use, perhaps by SafetyWeb. Stop that program, or add: --port {port + 1}")
        sys.exit(f"Cannot listen on {host}, port {port}: {error.strerror}.")


def _child(role: str, *arguments: str, descriptors: tuple[int, ...] = ()) -> Child:
    # A child must import this same copy of the package, wherever it was started from.
    keep_path = ["-P"] if sys.flags.safe_path or os.getcwd() not in sys.path else []
    return Child(role, [sys.executable, *keep_path, "-m", "safetyweb.roles", role, *arguments], descriptors)


def _web_child(listener: socket.socket, authority: str) -> Child:
    if sys.platform == "win32":  # Windows cannot pass a socket on in this way.
        listener.close()
        return _child("web", authority)
    return _child("web", f"fd://{listener.fileno()}", descriptors=(listener.fileno(),))


def _authority(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def address_for_others(host: str, port: int) -> str:
    """A server that listens on every interface goes by the first name that it is allowed, if it has one."""
    if ipaddress.ip_address(host).is_unspecified:
        names = [name for name in settings.ALLOWED_HOSTS if name[0] not in ".*"]
        own = (name for name in names if name not in ("127.0.0.1", "localhost", "[::1]"))
        return f"http://{next(own, 'localhost')}:{port}"
    return f"http://{_authority(host, port)}"


def _wait_for_answer(authority: str, web: Child, supervisor: Supervisor) -> None:
    while not supervisor.stopping:
        if web.process is None or web.process.poll() is not None:
            sys.exit("The web server did not start. The reason is above.")
        probe = http.client.HTTPConnection(authority, timeout=1)
        try:
            # A static file, because /health/ takes its time when Redis does, and then the workers would wait too.
            probe.request(
                "GET", f"{settings.STATIC_URL}core/icon.svg", headers={"Host": "localhost", "Connection": "close"}
            )
            probe.getresponse().read()
            return
        except (OSError, http.client.HTTPException):
            time.sleep(0.05)
        finally:
            probe.close()


def _open_browser(url: str) -> None:
    # With no screen, webbrowser would start a text browser in this terminal and spend the link.
    if sys.platform in {"win32", "darwin"} or os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"}:
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()


def _announce(url: str, sign_in_path: str) -> None:
    if sign_in_path:
        sign_in = f"Sign in as the administrator with this link, which works once:\n  {url}{sign_in_path}"
    else:
        sign_in = "Sign in there with your user name and password."
    print(
        f"\nSafetyWeb is running at {url}/\n{sign_in}\nData folder: {settings.DATA_DIR}\nCtrl-C stops it.", flush=True
    )


def start(host: str, port: int, *, background: bool, browser: bool) -> None:
    """Serves until Ctrl-C or SIGTERM. `background` adds the workers and the scheduler."""
    with listen(host, port) as listener:
        host, port = listener.getsockname()[:2]
        local = host
        if ipaddress.ip_address(host).is_unspecified:
            local = "::1" if ":" in host else "127.0.0.1"
        elif host not in settings.ALLOWED_HOSTS:
            os.environ["SAFETYWEB_HOSTS"] = " ".join([*settings.ALLOWED_HOSTS, _authority(host, 0).removesuffix(":0")])
        installation.migrate()
        note_served_at(address_for_others(host, port))
        sign_in_path = installation.sign_in_path()
        installation.load_examples_once()
        connections.close_all()

        with Supervisor() as supervisor:
            web = _web_child(listener, _authority(host, port))
            supervisor.add(web)
            _wait_for_answer(_authority(local, port), web, supervisor)
            if supervisor.stopping:
                return
            url = settings.PUBLIC_URL or f"http://{_authority(local, port)}"
            _announce(url, sign_in_path)
            if browser:
                _open_browser(url + sign_in_path)
            # Only now, so that they do not compete with the web server for a small machine's cores.
            for role in roles.BACKGROUND if background else ():
                supervisor.add(_child(role))
            supervisor.run()


def start_alone(role: str) -> None:
    """Runs a worker or the scheduler, for a site that starts each part by itself."""
    installation.migrate()
    connections.close_all()
    roles.run_background(role)
