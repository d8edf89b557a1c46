"""Redis over TLS, and a Redis that takes connections and never answers."""

import shutil
import socket
import subprocess
import time

import pytest
from celery import Celery
from django.core.exceptions import ImproperlyConfigured
from kombu.exceptions import OperationalError

from apps.core.jobs import broker
from benchmarks.harness import free_port
from safetyweb import health, launcher, services
from safetyweb.supervisor import Child


@pytest.fixture(scope="module")
def tls_redis(tmp_path_factory):
    """Its port and its certificate, which is for 127.0.0.1 and which it signed itself."""
    if not (shutil.which("redis-server") and shutil.which("openssl")):
        pytest.skip("Needs redis-server and openssl.")
    folder, port = tmp_path_factory.mktemp("redis"), free_port()
    sign = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out ca.pem"
    names = "-subj /CN=queue -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(f"{sign} {names}".split(), cwd=folder, check=True, capture_output=True)
    serve = f"redis-server --bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no"
    files = "--tls-cert-file ca.pem --tls-key-file key.pem --save"
    with subprocess.Popen([*f"{serve} {files}".split(), ""], cwd=folder, stdout=subprocess.PIPE) as server:
        assert any(b"Ready to accept" in line for line in server.stdout)
        yield port, str(folder / "ca.pem")
        server.kill()


def workers_connect():
    with Celery(set_as_current=False) as app:
        app.conf.update(broker._broker_settings())
        try:
            with app.connection_for_write() as connection:
                return connection.ensure_connection(max_retries=0).default_channel.client.ping()
        except OperationalError as error:
            assert "CERTIFICATE_VERIFY_FAILED" in str(error)
            return False


@pytest.mark.parametrize(
    ("address", "variables", "trusted"),
    [
        ("127.0.0.1:{port}/0", {}, False),
        ("127.0.0.1:{port}/0", {"SAFETYWEB_REDIS_CA": "{ca}"}, True),
        ("localhost:{port}/0", {"SAFETYWEB_REDIS_CA": "{ca}"}, False),
        ("localhost:{port}/0", {"SAFETYWEB_REDIS_VERIFY": "0"}, True),
        ("127.0.0.1:{port}/0?ssl_ca_certs={ca}", {}, True),
        ("127.0.0.1:{port}/0?ssl_cert_reqs=CERT_NONE", {}, True),
        ("127.0.0.1:{port}/0?ssl_cert_reqs=CERT_NONE", {"SAFETYWEB_REDIS_VERIFY": "1"}, False),
        ("127.0.0.1:{port}/0?ssl_cert_reqs=required", {"SAFETYWEB_REDIS_CA": "{ca}"}, True),
    ],
)
def test_workers_and_the_health_check_verify_alike(tls_redis, settings, monkeypatch, address, variables, trusted):
    port, ca = tls_redis
    for name, value in {"REDIS_URL": f"rediss://{address}", **variables}.items():
        monkeypatch.setenv(name, value.format(port=port, ca=ca))
    settings.REDIS_URL, settings.REDIS_TLS = services.redis()
    problem = health.CHECKS["broker"]()
    assert workers_connect() == trusted
    assert problem == "" if trusted else "certificate is not trusted" in problem


@pytest.mark.parametrize(
    ("scheme", "file", "why"),
    [("rediss", "/nowhere.pem", "No such file"), ("rediss", __file__, "no certificate"), ("redis", "ca.pem", "TLS")],
)
def test_a_bad_authority_is_named_at_the_start(monkeypatch, scheme, file, why):
    monkeypatch.setenv("REDIS_URL", f"{scheme}://127.0.0.1/0")
    monkeypatch.setenv("SAFETYWEB_REDIS_CA", file)
    with pytest.raises(ImproperlyConfigured, match=f"SAFETYWEB_REDIS_CA.*{why}"):
        services.redis()


def test_the_start_does_not_wait_for_a_stalled_redis(live_server, settings):
    class Patience:
        deadline = time.monotonic() + 30
        stopping = property(lambda self: time.monotonic() > self.deadline)

    with socket.create_server(("127.0.0.1", 0)) as stalled, subprocess.Popen(["cat"], stdin=subprocess.PIPE) as web:
        settings.REDIS_URL = f"redis://127.0.0.1:{stalled.getsockname()[1]}/0"
        launcher._wait_for_answer(live_server.url.removeprefix("http://"), Child("web", [], process=web), Patience())
        stalled.setblocking(False)
        with pytest.raises(BlockingIOError):
            stalled.accept()
    assert not Patience().stopping
